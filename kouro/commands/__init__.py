"""A module for each command. `kouro.cli` calls the `register` of each."""
