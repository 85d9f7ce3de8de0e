"""Railway crew duties for every stage of a reopening."""

__version__ = "0.1.0"
