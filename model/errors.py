"""Ways in which a computation declines to give an answer."""


class SolveError(Exception):
    """An optimisation ended without a proven optimum."""


class TooLargeError(Exception):
    """The numbers are beyond any real utility's, and an exact answer would not fit in memory."""
