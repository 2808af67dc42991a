# Pretrain on the other subjects, then learn the target from few trials of each class.
name: new_subject
shots: [2, 8]      # calibration trials per class; null means all training trials
sources: null      # subjects to pretrain on; null means all others in the dataset
then: all_at_once  # the target's stream: all_at_once, new_word, one_by_one or groups
group_size: null   # classes per experience; null means a quarter of them, and at least 2
class_order: null  # all classes, in order of arrival; null lets the seed draw it
new_class: null    # the class that arrives last; null lets the seed draw it
rotate: false      # true makes each class the last in turn, as further folds
