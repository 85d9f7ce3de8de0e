"""The gettext catalogues, `catalogues/LANGUAGE/FILE.po`. They are read as they stand: nothing is compiled."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from gettext import c2py
from pathlib import Path
from typing import Literal

from babel.messages.pofile import read_po

Language = Literal["en", "ja"]

FOLDER = Path(__file__).with_name("catalogues")
# Each file serves one thing that its reader does. It holds these areas; an area is the first part of a code.
AREAS = {
    "common": "common count failure foreign heading status value",
    "commands": "api command help outcome progress runtime terminal usage",
    "scenario": (
        "absence base book closure cycle dates draft duty_table init key limit name preset scenario sense"
        " sheets suite timeline toml validate"
    ),
    "files": "coupling file gtfs oudia table timetable workbook",
    "plans": "beds breach calendar cause chain planning remedy rule search tradeoff",
    "ledger": "absent compare dated issue ledger now override redraw run steady store told via what_if",
    "reports": "report",
    "service": "editor event field form page serve summary webhook",
}
FILE_OF = {area: file for file, areas in AREAS.items() for area in areas.split()}


@dataclass(frozen=True)
class Catalogue:
    forms: Mapping[str, tuple[str, ...]]  # by code: one template, or one for each plural form
    plural: Callable[[int], int]

    def template(self, code: str, n: object = None) -> str:
        forms = self.forms[code]
        if len(forms) == 1:
            return forms[0]
        if not isinstance(n, int | float):
            raise KeyError("n")
        return forms[self.plural(int(n)) if n == int(n) else -1]


@cache
def catalogue(area: str, language: Language) -> Catalogue:
    """The messages whose codes start with `area.`. An area that has no file has none."""
    if area not in FILE_OF:
        return Catalogue({}, int)
    whole = _read(FILE_OF[area], language)
    return Catalogue({code: forms for code, forms in whole.forms.items() if code.startswith(f"{area}.")}, whole.plural)


@cache
def _read(name: str, language: Language) -> Catalogue:
    with (FOLDER / language / f"{name}.po").open("rb") as file:
        entries = read_po(file, locale=language, abort_invalid=True)
    forms = {
        entry.id if isinstance(entry.id, str) else entry.id[0]: (
            (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ())
        )
        for entry in entries
        if entry.id
    }
    return Catalogue(forms, c2py(entries.plural_expr))


def catalogue_of(code: str, language: Language) -> Catalogue:
    return catalogue(code.partition(".")[0], language)
