"""A steady solve amends the plan in force. Each duty that it changes has a cost, so it changes few."""
