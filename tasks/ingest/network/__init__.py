"""The track as the trains show it, what a closure does to it, and drafts of the timetable that is left."""

from tasks.ingest.network.closures import check_closures, check_reach, stage_track
from tasks.ingest.network.draft import draft_stage
from tasks.ingest.network.first_day import check_first_day, draft_first_day
from tasks.ingest.network.sections import closed_sections
from tasks.ingest.network.track import Track, derive_track

__all__ = [
    "Track",
    "check_closures",
    "check_first_day",
    "check_reach",
    "closed_sections",
    "derive_track",
    "draft_first_day",
    "draft_stage",
    "stage_track",
]
