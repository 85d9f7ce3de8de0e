"""What the steps hand to each other: models, table schemas and error messages."""
