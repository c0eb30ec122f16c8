"""The stages of a plan as plain functions, which the flows and the commands both call."""
