"""The mathematics: pure and typed, with no files and no Prefect."""
