"""A network of any size, generated from the demo's stage c."""

import shutil
import tomllib
from pathlib import Path

import polars as pl
import tomlkit

from benchmarks.runs import DEMO, PAPER_SIZE

_NAMES = "vehicle", "train", "station", "duty", "depot", "from", "to"
_TIMES = "arrival", "departure", "sign_on", "sign_off"
_FILES = {"stations": "stations.csv", "base_duties": "base_duties.csv", "transfers": "transfers.csv"}
_HUB, _MINUTES_BETWEEN_HUBS, _MINUTES_LATER = "E", "40", 3


def write_regions(folder: Path, regions: int) -> Path:
    for file in ("c.csv", *_FILES.values()):
        table = pl.read_csv((DEMO if file in ("c.csv", _FILES["stations"]) else PAPER_SIZE) / file, infer_schema=False)
        copies = [_copy(table, region) for region in range(regions)]
        if file == _FILES["transfers"]:
            links = [(f"{_HUB}{n - 1}", f"{_HUB}{n}", "shinkansen", _MINUTES_BETWEEN_HUBS) for n in range(1, regions)]
            copies.append(pl.DataFrame(links, schema=table.schema, orient="row"))
        pl.concat(copies).write_csv(folder / file)
    demo, depots = tomllib.loads((PAPER_SIZE / "scenario.toml").read_text(encoding="utf-8")), {}
    for region in range(regions):
        for name, depot in demo["depots"].items():
            worked = range(region, min(regions, region + (2 if name == _HUB else 1)))
            stations = [f"{station}{n}" for n in worked for station in depot["range"]]
            depots[f"{name}{region}"] = {"station": f"{depot['station']}{region}", "range": stations}
    stage = {"name": "c", "date": demo["stages"][-1]["date"], "timetable": "c.csv"}
    scenario = {"name": "regions", **_FILES, "rules": "rules.toml", "depots": depots, "stages": [stage]}
    (folder / "scenario.toml").write_text(tomlkit.dumps(scenario), encoding="utf-8")
    shutil.copy(PAPER_SIZE / "rules.toml", folder)
    return folder


def _copy(table: pl.DataFrame, region: int) -> pl.DataFrame:
    def later(clock: str) -> str:
        hours, minutes = divmod(int(clock[:2]) * 60 + int(clock[3:5]) + region * _MINUTES_LATER, 60)
        return f"{hours:02}:{minutes:02}{clock[5:]}"

    return table.with_columns(
        *(pl.col(name) + str(region) for name in _NAMES if name in table.columns),
        *(pl.col(name).map_elements(later, pl.String) for name in _TIMES if name in table.columns),
    )
