title: Zablocki et al., Table 4, inner against pronounced speech
extends: [_zablocki]
settings:
  dataset.conditions: [inner, pronounced]
runs:
  - quoted:
      pretrain_finetune - target_only:
        accuracy: {1: 3.2, 2: 0.5, 3: 1.8, 4: -0.6, 5: -0.8,
          6: 0.9, 7: -2.5, 8: 4.3, 9: 0.3, 10: 1.4}
        epochs: {1: -21.55, 2: -92.40, 3: -59.55, 4: -66.35, 5: 10.80,
          6: -22.55, 7: 18.65, 8: -73.15, 9: -8.85, 10: -26.35}
