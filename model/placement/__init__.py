"""Level two: on which sections the reclosers stand."""
