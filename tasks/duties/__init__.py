"""A planner names a duty's trains, in a duty table or in the editor. This package adds the rides between them."""
