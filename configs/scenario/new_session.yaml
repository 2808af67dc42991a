# All classes, one session after another.
name: new_session
by: day            # day joins the sessions whose names start with one date; session does not
sessions: null     # the days or sessions to keep, by name; null means all
labelled: true
skew: null
