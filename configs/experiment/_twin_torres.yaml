extends: [_torres_features, _twin]
settings:
  scenario.new_class: arriba
  scenario.shots: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25]
stand_in:
  settings:
    subjects: ["1", "2", "4", "5", "6", "7"]
    scenario.shots: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23]
    reference: joint  # no quoted figure needs a method's own joint fit, which costs the most
  notes:
    - We take the first six subjects who have all 30 trials of "up". Of those, 24 can train.
