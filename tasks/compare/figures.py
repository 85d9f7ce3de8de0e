"""What each plan needs, date by date: crews, calls, taxis, beds and money."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import cast

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.changes import differing_duties
from data_contracts.dated import CalendarInput
from data_contracts.messages import Language, msg, sentences
from data_contracts.overrides import Override
from data_contracts.problems import InputRefused
from tasks.calendar.dates import Dates
from tasks.ingest.loaded import Loaded
from tasks.ledger import Ledger, open_ledger
from tasks.run.dated.stored import StoredCalendar
from tasks.run.records import Records
from tasks.run.steps import Split, Verified
from tasks.store import history
from tasks.store.artifacts import Artifact
from tasks.store.manifest import Manifest, StageEntry
from tasks.store.out import Store

COUNTS = ("uncovered", "work_days", "changed_duties", "crews_to_call", "transfers", "beds")
MONEY = ("fares", "bed_costs", "money")
_SCHEMA = {"date": pl.Date(), **dict.fromkeys(COUNTS, pl.Int64()), **dict.fromkeys(MONEY[:2], pl.Float64())}


@dataclass(frozen=True)
class Compared:
    """The plan in force, or a what-if."""

    name: str
    run: Manifest
    overrides: tuple[Override, ...]  # those in which it differs from the plan in force
    outdated: bool  # a later run has changed the plan in force
    by_date: pl.DataFrame

    @property
    def description(self) -> str:
        """What the what-if changes, and whether it is still a fair match for the plan in force."""
        changes = (
            msg("what_if.changes", overrides=map(str, self.overrides))
            if self.overrides
            else msg("what_if.no_overrides")
        )
        failed = msg("what_if.failed", stages=self.run.failures) if self.run.failures else None
        return sentences(changes, self.run.reason, failed, msg("what_if.outdated") if self.outdated else None)

    def total(self, figure: str) -> float:
        return cast(float, self.by_date[figure].sum())

    def by_week(self) -> pl.DataFrame:
        """Each week is named for its Monday."""
        weeks = self.by_date.group_by(week=pl.col("date").dt.truncate("1w"), maintain_order=True)
        return weeks.agg(pl.exclude("date").sum())


@dataclass(frozen=True)
class Comparison:
    scenario: str
    language: Language  # that of the reports in force
    plans: tuple[Compared, ...]  # the plan in force comes first
    figures: tuple[str, ...]  # with the money, if the scenario has any prices
    unpriced: tuple[str, ...]  # the links and stations that are used and have no price, where others have one


def compare(store: Store, names: Sequence[str]) -> Comparison:
    """Compare these what-ifs, or with no names the newest of each name, with the plan in force."""
    ledger = open_ledger(store)
    if ledger.run is None:
        raise InputRefused.of(str(store.root), "", "issue.no_plans")
    names = list(dict.fromkeys(names)) or sorted(history.named_runs(store))
    if not names:
        raise InputRefused.of(str(store.root), "", "what_if.none")
    runs = {name: history.find_run(store, name) for name in names}
    in_force = history.read_run(store, ledger.run)
    ledgers = [ledger, *(_with_other_stages(Ledger.of(run), ledger) for run in runs.values())]
    newest = max((in_force, *runs.values()), key=lambda run: run.run)
    counter = _Counter(store, ledger, store.get(Loaded, newest.ingested), _last_date(ledgers))
    plans = tuple(
        Compared(
            name,
            run,
            tuple(override for override in run.overrides if override not in ledger.overrides),
            run.run < ledger.run,
            counter.by_date(own),
        )
        for (name, run), own in zip([(msg("what_if.in_force"), in_force), *runs.items()], ledgers, strict=True)
    )
    priced = counter.has_prices
    return Comparison(
        in_force.scenario,
        Records(store, ledger).language,
        plans,
        COUNTS + MONEY * priced,
        tuple(counter.unpriced) * priced,
    )


def _with_other_stages(what_if: Ledger, ledger: Ledger) -> Ledger:
    """A what-if of some stages leaves the others as they are in force."""
    if not what_if.plans:
        raise InputRefused.of(what_if.run or "", "", "issue.no_plan")
    if what_if.calendar or ledger.calendar:
        return what_if
    plans = {plan.stage: plan for plan in (*ledger.plans, *what_if.plans)}
    return Ledger(plans=tuple(sorted(plans.values(), key=lambda plan: plan.date)))


def _last_date(ledgers: Sequence[Ledger]) -> datetime.date:
    """Without a calendar the last stage has no end, so all plans are counted until a week into the latest."""
    return max(plan.date for ledger in ledgers for plan in ledger.plans) + 6 * ONE_DAY


class _Counter:
    def __init__(self, store: Store, in_force: Ledger, prices: Loaded, last: datetime.date) -> None:
        self._store, self._in_force, self._prices, self._last = store, in_force, prices, last
        self._duties = cache(lambda artifact: store.get(Verified, Artifact.model_validate_json(artifact)).plan)
        self.unpriced: dict[str, None] = {}

    @property
    def has_prices(self) -> bool:
        tables = (self._prices.transfers, "fare"), (self._prices.stations, "bed_price")
        return any(table is not None and name in table and table[name].count() > 0 for table, name in tables)

    def by_date(self, ledger: Ledger) -> pl.DataFrame:
        rows = []
        for date, plan, uncovered, absent in self._dates(ledger):
            duties, slot = self._read(plan.verified), date if plan.dated else plan.stage
            changed = calls = 0
            if plan.dated or date == plan.date:  # a stage's crews are told once
                old, issued = self._in_force.in_force.get(slot), self._in_force.issued.get(slot)
                changed = len(differing_duties(self._read(old.verified), duties).keys() - absent) if old else 0
                calls = len(differing_duties(self._read(issued.plan.verified), duties).keys() - absent) if issued else 0
            fares, beds = self._fares(duties, date), self._beds(duties, date)
            rows.append(
                (date, uncovered, plan.figures.work_days, changed, calls, len(fares), len(beds), sum(fares), sum(beds))
            )
        return pl.DataFrame(rows, _SCHEMA, orient="row").with_columns(money=pl.col("fares") + pl.col("bed_costs"))

    def _dates(self, ledger: Ledger) -> Iterator[tuple[datetime.date, StageEntry, int, set[str]]]:
        """Each date with its plan, its uncovered trips, and the base duties that have nobody to call."""
        store = self._store
        if calendar := ledger.calendar:
            days, listed = Dates(store.get(CalendarInput, calendar.data)), store.get(StoredCalendar, calendar.plan)
            # The last date answers for the morning after it.
            uncovered = listed.uncovered["date"].clip(upper_bound=days.planned[-1]).to_list()
            for date in days.planned:
                absent = {*days.away[date], *days.data.terms_on(date).unavailable}
                yield date, ledger.in_force[date], uncovered.count(date), absent
            return
        ends = [*(plan.date for plan in ledger.plans[1:]), self._last + ONE_DAY]
        for plan, end in zip(ledger.plans, ends, strict=True):
            absent = set(store.get(Split, plan.split).data.terms.unavailable)
            for day in range((end - plan.date).days):
                yield plan.date + day * ONE_DAY, plan, plan.figures.uncovered, absent

    def _read(self, verified: Artifact) -> pl.DataFrame:
        return self._duties(verified.model_dump_json())

    def _fares(self, duties: pl.DataFrame, date: datetime.date) -> list[float]:
        """The fare of each seat. Of several links between two stations, the one that takes that long is meant."""
        fares = []
        for row in duties.filter(activity="transfer").iter_rows(named=True):
            links, ends = self._prices.as_of(date + (row["day"] - 1) * ONE_DAY).transfers, {row["from"], row["to"]}
            between = [
                link for link in (links.to_dicts() if links is not None else ()) if {link["from"], link["to"]} == ends
            ]
            link = min(between, key=lambda link: abs(60 * link["minutes"] - (row["end"] - row["start"])), default={})
            fares.append(self._price(link.get("fare"), " – ".join(sorted(ends))))
        return fares

    def _beds(self, duties: pl.DataFrame, date: datetime.date) -> list[float]:
        """The price of each bed: a duty with rows on two days sleeps where its second day begins."""
        stations = self._prices.as_of(date).stations
        prices = {row["station"]: row.get("bed_price") for row in (stations.to_dicts() if stations is not None else ())}
        nights = duties.filter(pl.col("day").n_unique().over("duty") > 1, day=2).unique("duty", keep="first")
        return [self._price(prices.get(station), station) for station in sorted(nights["from"])]

    def _price(self, price: float | None, of: str) -> float:
        if price is None:
            self.unpriced[of] = None
        return price or 0.0
