"""Prefect flows, deployments and schedules: the order of the steps and nothing else."""
