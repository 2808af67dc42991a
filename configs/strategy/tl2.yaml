# Tamm et al. 2020, section 3.3.4, method 2: fine-tune the last two convolutions.
extends: tl1
settings:
  convolutions: last
