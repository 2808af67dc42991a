title: García-Salinas 2022, Table A.5, "up" is new and adds codewords
extends: [_appendix]
settings:
  scenario.new_class: arriba
runs:
  - label: calibration 0
    settings: {strategy.bof.calibration: 0}
    quoted: {bof: {accuracy: 58.74, new_accuracy: 67.41}}
  - label: calibration 1
    settings: {strategy.bof.calibration: 1}
    quoted: {bof: {accuracy: 56.77, new_accuracy: 19.75}}
  - label: calibration 3
    settings: {strategy.bof.calibration: 3}
    quoted: {bof: {accuracy: 61.83, new_accuracy: 30.99}}
  - label: calibration 5
    settings: {strategy.bof.calibration: 5}
    quoted: {bof: {accuracy: 61.6, new_accuracy: 39.14}}
  - label: calibration 8
    settings: {strategy.bof.calibration: 8}
    quoted: {bof: {accuracy: 62.79, new_accuracy: 47.04}}
  - label: calibration 10
    settings: {strategy.bof.calibration: 10}
    quoted: {bof: {accuracy: 62.79, new_accuracy: 51.36}}
