"""The ingest step reads a planner's files, as people really save them, into models and typed tables."""
