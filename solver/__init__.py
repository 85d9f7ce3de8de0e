"""Optimisation: a column generation engine, and the railway duty network that it prices."""
