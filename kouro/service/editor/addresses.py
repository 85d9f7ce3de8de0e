"""Where a browser finds a plan's editor."""

import datetime
from urllib.parse import quote, urlencode

from tasks.store.names import folder_name


def editor_url(site: str, scenario: str, stage: str | None = None, date: datetime.date | None = None) -> str:
    """Without a stage, the list of the scenario's plans."""
    query = urlencode({name: value for name, value in (("stage", stage), ("date", date)) if value})
    return f"{site}/edit/{quote(folder_name(scenario), safe='')}/{'?' * bool(query)}{query}"
