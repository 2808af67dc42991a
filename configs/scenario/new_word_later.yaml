# The old classes in the first session, then a new one in the last. All are tested in the last.
name: new_word_later
refresher: [0]     # trials of each old class that come with the new one; a ranking for each count
new_trials: null   # training trials of the new class; null means all that the last session has
by: day            # day joins the sessions whose names start with one date; session does not
sessions: null     # the days or sessions to keep, by name; null means all
new_class: null    # the class that arrives last; null lets the seed draw it
rotate: false      # true makes each class the last in turn, as further folds
unlabelled: 0
skew: null
