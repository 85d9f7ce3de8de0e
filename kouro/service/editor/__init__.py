"""The editor's web side, for `kouro edit` and at /edit/ under `kouro serve`. Its work is done by `tasks.edit`."""
