# new_word, with few training trials of the new class.
name: few_shot
shots: [1, 2, 4, 8]
class_order: null  # all classes, in order of arrival; null lets the seed draw it
new_class: null    # the class that arrives last; null lets the seed draw it
rotate: false      # true makes each class the last in turn, as further folds
