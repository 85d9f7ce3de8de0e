"""A run's steps over the store. Each reads the artifacts of the step before, and writes its own."""
