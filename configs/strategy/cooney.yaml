# Cooney et al.'s deep network, as Tamm et al. 2020 replicate it in section 3.2.2.
extends: tamm
settings:
  backbone: cooney
  scaling: robust
  monitor: loss
