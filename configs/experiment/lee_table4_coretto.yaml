title: Lee et al. 2021, Table IV, Coretto words
extends: [_lee, _coretto]
settings:
  strategies: [siamese]
runs:
  - label: baseline
    quoted:
      siamese: {accuracy: 45.0}
  - label: incremental
    settings: {scenario: new_word, scenario.rotate: true}
    by: new class
    quoted:
      siamese:
        accuracy:
          arriba: 43.92
          abajo: 44.56
          adelante: 44.63
          atras: 44.72
          derecha: 44.67
          izquierda: 44.49
