title: Zablocki et al., Table 2, inner speech against the visualised condition
extends: [_zablocki]
settings:
  strategies: [target_only, pretrain_only, pretrain_finetune]
runs:
  - quoted:
      target_only:
        accuracy: {1: 74.95, 2: 79.68, 3: 79.07, 4: 55.25, 5: 94.01,
          6: 82.32, 7: 84.42, 8: 62.49, 9: 83.70, 10: 78.17}
      pretrain_only:
        accuracy: {1: 50.06, 2: 49.74, 3: 57.13, 4: 50.36, 5: 48.54,
          6: 50.92, 7: 49.06, 8: 50.88, 9: 50.00, 10: 51.77}
      pretrain_finetune:
        accuracy: {1: 69.63, 2: 74.17, 3: 80.06, 4: 55.83, 5: 94.06,
          6: 89.43, 7: 85.78, 8: 70.94, 9: 84.06, 10: 85.16}
