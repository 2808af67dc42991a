title: Lee et al. 2021, Table IV, BCI Competition 2020
extends: [_lee, _bcic]
settings:
  strategies: [siamese]
runs:
  - label: baseline
    quoted:
      siamese: {accuracy: 48.1}
  - label: incremental
    settings: {scenario: new_word, scenario.rotate: true}
    by: new class
    quoted:
      siamese:
        accuracy:
          hello: 47.52
          help me: 47.05
          stop: 47.14
          thank you: 46.67
          "yes": 47.24
