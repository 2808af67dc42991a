# LwF.MC of Rebuffi et al. 2017.
extends: _network
target: cl_eeg.strategies.methods.regularisation.lwf_mc:LwFMC
about:
  idea: Gives each class a sigmoid, and holds the old classes' sigmoids on the new trials where they were.
  family: regularisation
  reference: Rebuffi et al. 2017
  paper: "iCaRL: Incremental Classifier and Representation Learning"
  stores_trials: false
  checked_against: the targets and loss of icarl, with an empty memory
