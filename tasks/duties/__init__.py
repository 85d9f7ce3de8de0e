"""Makes whole duties of the trains that a planner names, in a duty table or in the editor."""
