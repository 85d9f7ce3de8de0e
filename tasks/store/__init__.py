"""The output folder: artifacts, the history of runs, and the current plans. `docs/audit.md` has its layout."""
