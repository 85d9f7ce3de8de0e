"""Column generation for any crew problem that has a pricer. It knows nothing of railways."""
