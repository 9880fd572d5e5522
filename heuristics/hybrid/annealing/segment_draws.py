"""How a segment move is drawn, for either kind of problem. It makes a customer v follow a nearby stop u."""

ATTEMPTS = 30
NEAREST = 12  # v is one of so many neighbours of u.
LONGEST_SEGMENT = 30
RELOCATE_CHANCE = 0.5
CUT_CHANCE = 0.7  # That a cheaper end for a segment is taken, which varies the segments.
TIME_MARGIN = 0.1  # A tail may be joined this share of its route's duration too late.
