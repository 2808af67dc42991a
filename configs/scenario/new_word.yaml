# All classes but one, then that one: the papers' protocol.
name: new_word
class_order: null  # all classes, in order of arrival; null lets the seed draw it
new_class: null    # the class that arrives last; null lets the seed draw it
rotate: false      # true makes each class the last in turn, as further folds
