"""Matching names that people typed."""

import difflib
import unicodedata
from collections.abc import Iterable

from data_contracts.messages import msg

_LONGEST_COMPARED = 100  # difflib is quadratic, and no real name is longer
_CP932_TWINS = str.maketrans("\u301c\u2212", "~-")  # saving as CP932 swaps these for their full-width look-alikes


def fold(name: str) -> str:
    """The name without the differences that a keyboard makes: full-width forms, composed accents, odd spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).translate(_CP932_TWINS).split())


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant, if any is close."""
    return next(iter(nearest_few(name, known, 1)), None)


def nearest_few(name: str, known: Iterable[str], most: int = 3) -> list[str]:
    """The known names that are close, the closest first. Of several, those that hold it (as a surname) lead."""
    by_key = {fold(other).casefold()[:_LONGEST_COMPARED]: other for other in sorted(known, reverse=True)}
    typed = fold(name).casefold()[:_LONGEST_COMPARED]
    close = difflib.get_close_matches(typed, by_key, n=most, cutoff=0.5)
    longer = sorted(key for key in by_key if most > 1 and typed in key)
    return [by_key[key] for key in dict.fromkeys((*longer, *close))][:most]


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to put before a remedy, or nothing."""
    match = nearest(name, known)
    return "" if match is None else msg("common.did_you_mean", name=match)
