"""`kouro init`, `base` and `convert`: they make a first scenario from a timetable, and guess what it does not say."""
