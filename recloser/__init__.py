"""Recloser Planner."""
