"""Railway crew duties for every stage of a reopening."""
