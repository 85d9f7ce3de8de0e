"""The rule presets, and which of them suits a timetable."""

import re
import tomllib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from importlib import resources
from typing import Any

import polars as pl
import tomlkit

from data_contracts.clock import MINUTE
from data_contracts.foreign import recognised
from data_contracts.messages import Language, say
from data_contracts.rules import Rules
from data_contracts.timetable_source import COUPLED
from tasks.ingest.network.track import hops

_EMPTY_STOCK = re.compile(
    r"回送|試運転|\b(?:empty stock|deadhead|pull[- _]?(?:in|out)|non[- _]?revenue|not in service|ecs)\b", re.IGNORECASE
)
_COMMENT = re.compile(r"(?<=# )[^\"\n]+$", re.MULTILINE)
_METRO_HOP = 2.5 * MINUTE
_METRO_CALLS = 100  # at a typical station, in a day


@dataclass(frozen=True)
class Preset:
    name: str
    text: str  # the rules file, with its comments

    @property
    def rules(self) -> Rules:
        return Rules.model_validate(tomllib.loads(self.text))

    @property
    def from_statute(self) -> bool:
        return not self.text.startswith("# ILLUSTRATIVE")

    def text_in(self, language: Language) -> str:
        """The catalogues know its comments by their English."""
        return _COMMENT.sub(lambda comment: say(recognised(comment[0], "preset"), language), self.text)

    def value(self, key: str) -> object:
        """The value of a key such as "day.max_work". None if the preset lacks it."""
        table, _, name = key.rpartition(".")
        values = tomllib.loads(self.text)
        return (values[table] if table else values).get(name)

    def changed(self, key: str, value: object) -> "Preset":
        table, _, name = key.rpartition(".")
        document: Any = tomlkit.parse(self.text)
        (document[table] if table else document)[name] = value
        return Preset(self.name, tomlkit.dumps(document))

    def keeping(self, key: str, entries: Collection[int]) -> "Preset":
        """The preset with only these entries of a list."""
        document: Any = tomlkit.parse(self.text)
        for index in sorted(set(range(len(document[key]))) - set(entries), reverse=True):
            del document[key][index]
        return Preset(self.name, tomlkit.dumps(document))


def choose_preset(calls: pl.DataFrame, name: str | None = None, types: Iterable[str] = ()) -> Preset:
    """The preset of this name, or the one that suits the trains, with empty stock from their and these types."""
    name = name or ("metro" if _is_metro(calls) else "regional")
    preset = Preset(name, resources.files("config").joinpath("presets", f"{name}.toml").read_text("utf-8"))
    kinds = {*calls["type"], *types}
    if COUPLED in kinds:
        preset = preset.changed("ride_only", [COUPLED])
    empty = sorted(kind for kind in kinds if _EMPTY_STOCK.search(kind))
    return preset.changed("empty_stock", empty) if empty else preset


def _is_metro(calls: pl.DataFrame) -> bool:
    """Stations lie close together, and trains come often."""
    close = hops(calls).select(pl.col("seconds").median() <= _METRO_HOP).item()
    return bool(close and calls.group_by("station").len().select(pl.col("len").median() >= _METRO_CALLS).item())
