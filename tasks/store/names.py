"""Users' names as file names."""

import hashlib
import re
from collections.abc import Iterable
from itertools import chain, count

from data_contracts.names import fold

# What stands beside the plans' folders.
INDEX, CALENDAR_CSV, BY_DATE = "index.html", "calendar.csv", "by-date"

_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]|^[ .]|[ .]$')
# Windows reserves its devices' names, with any suffix. The index stands beside the stages' folders.
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|index\.html", re.IGNORECASE)
_MAX_BYTES = 100


def folder_name(name: str) -> str:
    """The name itself where every system allows it, else a likeness that no other name has."""
    safe = _UNSAFE.sub("_", name).encode()[:_MAX_BYTES].decode(errors="ignore")
    if _RESERVED.fullmatch(safe):
        safe = f"_{safe}"
    return name if name and safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """The wanted name, numbered if it is taken. Some file systems do not tell case apart."""
    folded = {fold(name).casefold() for name in taken}
    names = chain([wanted], (f"{wanted}-{number}" for number in count(2)))
    return next(name for name in names if fold(name).casefold() not in folded)


def distinct_names(names: Iterable[str]) -> dict[str, str]:
    """A file name for each name. Some systems do not tell case apart, so no two differ in that alone."""
    files, taken = {}, set()
    for name in names:
        file = folder_name(name)
        while file.casefold() in taken:
            file += "_"
        files[name] = file
        taken.add(file.casefold())
    return files
