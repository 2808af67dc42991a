title: García-Salinas 2022, Tables A.3 and A.4, "down" is new
extends: [_appendix]
settings:
  scenario.new_class: abajo
runs:
  - quoted:
      bof:
        accuracy: 61.38
        recall of arriba: 70.99
        recall of abajo: 58.52
        recall of izquierda: 58.4
        recall of derecha: 52.59
        recall of seleccionar: 66.42
        codewords from arriba: 18.56
        codewords from izquierda: 24.18
        codewords from derecha: 27.23
        codewords from seleccionar: 29.31
