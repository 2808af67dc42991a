# García-Salinas et al. 2023, section 4.
settings:
  scenario: few_shot
  split: random
  test_fraction: 0.2
  seeds: [0, 1, 2, 3, 4]
  subjects: ["1", "2", "3", "4", "5", "6"]
notes:
  - Figures are means over the shot counts. The paper names neither its six subjects nor its class 1.
