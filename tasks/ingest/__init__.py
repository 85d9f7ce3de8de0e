"""Reading what planners have: scenarios, rules, tables and timetables."""
