# Qiao et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.regularisation.dt2w:DT2W
accepts: [raw, moments, stft, cwt, band_power]
refuses: [mlp, small]
why: it needs a feature map with a time axis, as on track=raw
settings:
  lambda_map: 0.01  # these three lie in the grid of the authors' benchmark, TSCIL
  lambda_lwf: 1.0
  lambda_proto: 10.0
  temperature: 2.0
  gamma: 1.0
  frames: 16
search:
  lambda_map: [0.001, 0.01, 0.1]
  lambda_proto: [1.0, 10.0, 100.0]
about:
  idea: Holds a feature map's shape in time, while letting it stretch, and rehearses noisy class
    means.
  family: regularisation
  reference: Qiao et al. 2023
  paper: "Class-Incremental Learning on Multivariate Time Series via Shape-Aligned Temporal
    Distillation"
  stores_trials: false
  checked_against: a reading of the authors' code in TSCIL; soft-DTW summed over all alignments
