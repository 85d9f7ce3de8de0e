"""From an export to a first scenario."""
