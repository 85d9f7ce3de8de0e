"""The split step cuts a timetable into trips, and gathers the input that the solver and the verifier both read."""
