"""GTFS and GTFS-JP feeds, as a zip or a folder."""

from tasks.ingest.gtfs.details import read_details, write_details
from tasks.ingest.gtfs.feed import feed_files, is_feed
from tasks.ingest.gtfs.trips import read_gtfs

__all__ = ["feed_files", "is_feed", "read_details", "read_gtfs", "write_details"]
