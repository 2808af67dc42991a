extends: [_torres, _twin]
settings:
  scenario.new_class: arriba
  scenario.shots: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25]
