# Tamm et al. 2020, section 3.3.4, method 3: fine-tune all convolutions.
extends: tl1
settings:
  convolutions: all
