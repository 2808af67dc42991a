title: Zablocki et al., Table 3, inner speech against the visualised condition
extends: [_zablocki]
notes:
  - The paper's Table 3 does not equal the differences of its Table 2.
runs:
  - quoted:
      pretrain_finetune - target_only:
        accuracy: {1: -2.9, 2: 0.6, 3: 7.9, 4: 2.2, 5: 1.6,
          6: 6.2, 7: 4.2, 8: -0.3, 9: 2.0, 10: 9.3}
        epochs: {1: -33, 2: -39.8, 3: 40.8, 4: -53.45, 5: 1.05,
          6: -26.55, 7: -7.4, 8: -20.85, 9: 26.95, 10: 26.5}
