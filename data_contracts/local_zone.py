"""This machine's time zone, by its IANA name."""

import datetime
import os
import re
from contextlib import suppress
from zoneinfo import ZoneInfo, available_timezones

from tzlocal import get_localzone_name

from data_contracts.problems import InputRefused


def local_zone() -> str:
    """`TZ=JST-9` gives a rule and no name. The result is then a zone that keeps the same time, here Asia/Tokyo."""
    variable = os.environ.get("TZ", "").removeprefix(":")
    if not variable or variable.startswith("/"):
        with suppress(LookupError, ValueError):  # a container may name no zone, or two
            if stated := get_localzone_name():
                return stated
    zones = available_timezones() - {"localtime", "Factory"}
    if variable in zones:
        return variable
    misspelt = re.fullmatch(r"[^/\d]\D*", variable)  # which the C library would read as UTC
    if misspelt or not (name := _same_time(["UTC", *sorted(zones)])):
        raise InputRefused.of("TZ", "", "serve.zone", found=variable)
    return name


def _same_time(names: list[str]) -> str | None:
    """A zone whose clocks agree with this machine's for a year from now. One with the same abbreviation comes first."""
    now = datetime.datetime.now(datetime.UTC)
    year = [(now + datetime.timedelta(days=days)).astimezone() for days in range(366)]
    zones = [
        zone
        for zone in map(ZoneInfo, names)
        if all(moment.astimezone(zone).utcoffset() == moment.utcoffset() for moment in year)
    ]
    zones.sort(key=lambda zone: now.astimezone(zone).tzname() != year[0].tzname())
    return zones[0].key if zones else None
