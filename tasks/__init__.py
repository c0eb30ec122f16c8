"""Prefect tasks, and in plain sub-packages all reading and writing."""
