title: García-Salinas 2022, Figure 4.11, Nguyen long words
extends: [_nguyen, _chapter4]
settings:
  strategies: [naive, parafac]
  dataset.condition: long_words
  features: fft
notes:
  - The network reads the FFT, as in the thesis. The dictionary needs a time axis, and reads the CWT.
runs:
  - quoted:
      naive: {accuracy: 69.81}
      parafac: {accuracy: 56.87}
