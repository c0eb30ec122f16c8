"""The Prefect tasks. Each wraps a plain function, which commands without Prefect call too."""
