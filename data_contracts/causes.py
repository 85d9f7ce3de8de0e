"""What is said of an uncovered trip, as data, and as a row of UNCOVERED."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.messages import restored, say, stored
from data_contracts.solution import Cause


class Finding(NamedTuple):
    """Why a trip is uncovered, and what would help. Both texts are messages, with their codes and values."""

    cause: Cause
    rule: str | None
    explanation: str
    remedy: str = ""

    def cells(self) -> dict[str, Any]:
        """A row of UNCOVERED, less its trip."""
        coded = json.dumps(stored([self.explanation, self.remedy]), ensure_ascii=False)
        english = {"explanation": say(self.explanation, "en"), "remedy": say(self.remedy, "en")}
        return {"cause": self.cause, "rule": self.rule, **english, "coded": coded}


def findings_table(findings: Mapping[int, Finding]) -> pl.DataFrame:
    """The findings, which are given by trip number, as a table of UNCOVERED."""
    return tables.frame(tables.UNCOVERED, [{"trip": trip, **findings[trip].cells()} for trip in sorted(findings)])


def read_finding(row: Mapping[str, Any]) -> Finding:
    """The finding in a row with the columns of UNCOVERED. A row that format 1 stored has its English alone."""
    english = [row["explanation"] or "", row["remedy"] or ""]
    explanation, remedy = restored(json.loads(row["coded"])) if row.get("coded") else english
    return Finding(row["cause"], row["rule"], explanation, remedy)
