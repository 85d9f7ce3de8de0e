"""The flows that the Prefect UI and schedules start, with their forms, and how they are registered."""
