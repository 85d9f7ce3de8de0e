"""`kouro compare`: what-ifs beside the plan in force. `figures` counts, and `files` writes the page and its table."""
