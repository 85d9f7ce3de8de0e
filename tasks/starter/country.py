"""Where a railway lies: its time zone, and whose public holidays it keeps."""

import datetime
import re
from collections.abc import Mapping
from zoneinfo import available_timezones

import polars as pl

from tasks.ingest.public_holidays import regional_holidays

_JAPANESE = re.compile(r"[ぁ-ヿ一-鿿]")
# Where a feed's own dates do not tell the regions apart: the region of the zone's city, or the one with most trains.
_LIKELY_REGIONS = {
    "America/Edmonton": "AB",
    "America/Halifax": "NS",
    "America/Toronto": "ON",
    "America/Vancouver": "BC",
    "America/Winnipeg": "MB",
    "Asia/Kuala_Lumpur": "14",
    "Asia/Kuching": "12",
    "Australia/Adelaide": "SA",
    "Australia/Brisbane": "QLD",
    "Australia/Melbourne": "VIC",
    "Australia/Perth": "WA",
    "Australia/Sydney": "NSW",
    "Europe/Berlin": "NW",
    "Europe/Lisbon": "11",
    "Europe/London": "ENG",
    "Europe/Madrid": "MD",
    "Europe/Zurich": "ZH",
}


def is_japanese(calls: pl.DataFrame) -> bool:
    """Whether most stations have Japanese names."""
    names = calls["station"].unique()
    return 2 * sum(bool(_JAPANESE.search(name)) for name in names) > names.len()


def current_zone(name: str | None) -> str | None:
    """The zone's present name: America/New_York for US/Eastern. None for a name that is no zone."""
    from babel.core import get_global

    zones = {zone.casefold(): zone for zone in available_timezones()}
    zone = zones.get((name or "").casefold())
    return zone and str(get_global("zone_aliases").get(zone, zone))


def country_of(zone: str | None) -> str | None:
    """The zone's country, if its public holidays are known."""
    import holidays
    from babel.core import get_global

    country = get_global("zone_territories").get(zone or "")
    return str(country) if country in holidays.list_supported_countries() else None


def with_region(country: str, zone: str | None, years: range, unusual: Mapping[datetime.date, bool]) -> str:
    """A value for `holidays`, such as "JP" or "GB-SCT". `unusual` says of a feed's dates whether other trains run."""
    by_region = regional_holidays(country, years)

    def fit(region: str) -> tuple[int, bool]:
        working_days = (date for date in by_region[region] if date in unusual and date.weekday() < 5)
        # Many feeds run usual trains on minor holidays, so only a match counts.
        return sum(unusual[date] for date in working_days), region == _LIKELY_REGIONS.get(zone or "")

    return f"{country}-{max(by_region, key=fit)}" if by_region else country
