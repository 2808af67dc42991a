title: García-Salinas 2022, Tables A.2 and A.4, "up" is new
extends: [_appendix]
settings:
  scenario.new_class: arriba
runs:
  - quoted:
      bof:
        accuracy: 58.74
        recall of arriba: 67.41
        recall of abajo: 56.17
        recall of izquierda: 50.12
        recall of derecha: 51.23
        recall of seleccionar: 68.77
        codewords from abajo: 22.45
        codewords from izquierda: 23.26
        codewords from derecha: 26.02
        codewords from seleccionar: 27.56
