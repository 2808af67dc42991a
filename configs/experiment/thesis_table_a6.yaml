title: García-Salinas 2022, Table A.6, "down" is new and adds codewords
extends: [_appendix]
settings:
  scenario.new_class: abajo
runs:
  - label: calibration 0
    settings: {strategy.bof.calibration: 0}
    quoted: {bof: {accuracy: 61.38, new_accuracy: 58.52}}
  - label: calibration 1
    settings: {strategy.bof.calibration: 1}
    quoted: {bof: {accuracy: 58.07, new_accuracy: 15.19}}
  - label: calibration 3
    settings: {strategy.bof.calibration: 3}
    quoted: {bof: {accuracy: 60.59, new_accuracy: 22.96}}
  - label: calibration 5
    settings: {strategy.bof.calibration: 5}
    quoted: {bof: {accuracy: 61.83, new_accuracy: 27.9}}
  - label: calibration 8
    settings: {strategy.bof.calibration: 8}
    quoted: {bof: {accuracy: 62.59, new_accuracy: 33.7}}
  - label: calibration 10
    settings: {strategy.bof.calibration: 10}
    quoted: {bof: {accuracy: 62.74, new_accuracy: 38.52}}
