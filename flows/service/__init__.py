"""`kouro serve`: a Prefect server with its UI, a deployment for each scenario, and the reports over HTTP."""
