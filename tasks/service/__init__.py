"""What surrounds the flows: their processes, the Prefect server, the deployments and the watch."""
