"""The run store: one folder for each run, complete or absent."""
