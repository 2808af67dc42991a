# Zablocki, Mendoza and Nieto: the "Simple Model".
extends: _network
target: cl_eeg.strategies.methods.transfer.early_stopped:EarlyStopped
settings:
  features: raw
  backbone: zablocki
  window: 0.2          # section 3.1
  optimizer: adamw     # section 2.2
  weight_decay: 0.01   # not given; PyTorch's default
  lr: 0.003
  batch_size: 64
  validation: 0.125    # section 3.2: 10% of all trials, of the 80% that are not for testing
  monitor: loss        # not given
  patience: 8
  min_epochs: 0
paper:
  scaling: minmax      # section 2.1
  lr: 0.001            # section 2.2, as are the rest
  batch_size: 128
  epochs: 200
  patience: 100
  min_epochs: 40
about:
  idea: Trains on the new subject's trials alone, with early stopping.
  family: transfer
  reference: Zablocki, Mendoza and Nieto
  paper: "Domain Adaptation and Transfer Learning methods enhance Deep Learning Models used in Inner
    Speech Based Brain Computer Interfaces"
  stores_trials: false
  checked_against: the sizes in the paper's Table 1
