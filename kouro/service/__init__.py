"""`kouro serve`: the web server with Prefect's UI, the reports and the editor, and the runner beside it."""
