title: García-Salinas 2022, Table A.1, all words
extends: [_appendix]
settings:
  scenario: all_at_once
runs:
  - quoted:
      bof:
        accuracy: 65.65
        recall of arriba: 75.93
        recall of abajo: 61.48
        recall of izquierda: 60.0
        recall of derecha: 61.36
        recall of seleccionar: 69.51
