"""Base duties from the normal timetable."""

from solver.base_duties import BaseDuties, build_base_duties, impossible_trips

__all__ = ["BaseDuties", "build_base_duties", "impossible_trips"]
