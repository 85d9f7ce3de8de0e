"""A run's outcome as Markdown, for its page in the Prefect UI. Users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from urllib.parse import quote
from zoneinfo import ZoneInfo

import polars as pl

from data_contracts.calls import call_in_words, stranded_in_words
from data_contracts.clock import format_clock
from data_contracts.dates import in_words
from data_contracts.messages import Language, listed, msg, say, sentences
from tasks.ingest.csv_file import unmark
from tasks.ledger.changes import Change
from tasks.run import outputs
from tasks.run.call_sheet import calls_of, stranded_of, time_in_words
from tasks.run.compare import Comparison, Pairs, compare_runs
from tasks.run.proposals import by_when, what_broke, whom_to_call
from tasks.run.records import load_uncovered
from tasks.run.request import PlanResult, StageOutcome, WaitingProposal
from tasks.solve import was_cut
from tasks.store import history
from tasks.store.artifacts import Damaged
from tasks.store.manifest import StageEntry
from tasks.store.names import BY_DATE, INDEX

_CALLS_SHOWN = 30
_HEADERS = ("stage", "date", "plan", "trips", "uncovered", "work_days", "deadheads", "mean_work", "gap")
_TRIP_COLUMNS = ("date", "trains", "from", "start", "to", "end", "explanation", "remedy")
_CHANGES = ("date", "until", "effort", "trips", "uncovered", "work_days", "deadheads")
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#!$]")
_ROWS_SHOWN = 50


def report_links(result: PlanResult, url: str | None) -> dict[str, str]:
    """Each stage's report, given where the output folder is served.

    Without a calendar it is history's copy, which never changes. A calendar's pages link to each other in `latest`.
    """
    shown = result.folder.relative_to(result.store.root).as_posix()
    entries = (outcome.entry for outcome in result.outcomes if outcome.entry and not outcome.entry.report_error)
    folders = {
        one.stage: f"{shown}/{one.folder}" if one.dated else one.published.path
        for one in entries
        if one.name == one.stage
    }
    return {stage: f"{url}/{quote(folder)}/report.html" for stage, folder in folders.items() if url}


def overview_link(result: PlanResult, url: str | None) -> str | None:
    """The calendar's overview."""
    shown = result.folder.relative_to(result.store.root).as_posix()
    return f"{url}/{quote(shown)}/{INDEX}" if url and result.calendar else None


def notice_link(proposal: WaitingProposal, url: str | None) -> str | None:
    return f"{url}/{quote(proposal.plans[0].published.path)}/amendments.html" if url else None


def issue_in_words(change: Change) -> str:
    """An issue or a withdrawal: of which stage or dates, which revision, by whom and why."""
    assert change.issue is not None
    code = "issue.done" if change.kind == "issued" else "issue.withdrawn"
    return msg(code, what=change.subject, revision=change.issue.revision, by=change.issue.by) + change.issue.because


def gap_in_words(entry: StageEntry) -> str:
    return f"{entry.search.gap:.1%}" if entry.search.proven else msg("ledger.unproven")


def _editor_link(url: str) -> str:
    site, _, scenario = url.rpartition("/reports/")
    return f"{site}/edit/{scenario}/"


def run_summary(
    result: PlanResult,
    warnings: Iterable[str],
    links: Mapping[str, str],
    url: str | None = None,
    language: Language = "en",
) -> str:
    remarks = [remark for outcome in result.outcomes for remark in _remarks(outcome)]
    sections = {
        msg("summary.failures"): _bullets(result.errors, language),
        msg("now.heading"): _bullets(_of_the_day(result), language),
        msg("issue.proposals"): "\n\n".join(_proposal(proposal, url, language) for proposal in result.proposals),
        msg("summary.summary"): _summary(result, links, url, language),
        msg("summary.uncovered"): "\n\n".join(say(part, language) for part in _uncovered(result, language)),
        msg("summary.changes"): _changes(result, language),
        msg("summary.warnings"): _bullets([*warnings, *remarks], language),
    }
    return "\n\n".join(
        f"## {say(title, language)}\n\n{say(body, language)}" for title, body in sections.items() if body
    )


def headline(result: PlanResult) -> str:
    """The run in one line of plain text."""
    if result.action != "plan":
        return sentences(*map(issue_in_words, result.changed("issued", "withdrawn"))) or msg("issue.already")
    if result.calendar:
        return msg("dated.figures", **result.calendar.figures.model_dump())
    parts = []
    for outcome in result.outcomes:
        if figures := outcome.entry and outcome.entry.figures:
            facts = [msg(f"status.{outcome.status}"), msg("summary.work_days", n=figures.work_days)]
            if figures.uncovered:
                facts.append(msg("progress.uncovered", uncovered=figures.uncovered))
            parts.append(f"{outcome.stage}: " + listed(facts))
    parts += [f"{change.stage}: " + msg("status.removed") for change in result.changed("removed")]
    return msg("summary.headline", stages=parts)


def as_text(value: object) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(str(value).split()))


def _of_the_day(result: PlanResult) -> Iterator[str]:
    """The run's time, its most urgent calls and its stranded crews. A run's page names duties, and no people."""
    if result.calendar is None or result.action != "plan" or not (result.run or result.proposals):
        return
    calendar = result.ledger.proposed or result.calendar
    zone = ZoneInfo(calendar.time_zone or "UTC")
    yield from filter(None, [time_in_words(calendar)])
    for call in calls_of(result.store, calendar).head(_CALLS_SHOWN).iter_rows(named=True):
        yield call_in_words(call, zone, msg("now.who", duty=call["duty"], date=call["date"]))
    for crew in stranded_of(result.store, calendar).iter_rows(named=True):
        yield sentences(*stranded_in_words(crew, zone, msg("now.who", duty=crew["duty"], date=crew["date"])))


def _proposal(proposal: WaitingProposal, url: str | None, language: Language) -> str:
    link = notice_link(proposal, url)
    parts = [
        as_text(say(msg("issue.no_longer_fits", what=proposal.subject), language)),
        _bullets(what_broke(proposal.reasons), language),
        as_text(say(sentences(whom_to_call(proposal.reasons), by_when(proposal.reasons)), language)),
        f"[{say(msg('issue.open_notice'), language)}]({link})" if link else "",
        as_text(say(msg("issue.how_in_ui", run=proposal.run), language)),
    ]
    return "\n\n".join(filter(None, parts))


def _summary(result: PlanResult, links: Mapping[str, str], url: str | None, language: Language) -> str:
    overview = overview_link(result, url)
    labels = {overview: msg("dated.open_calendar")} if overview else {}
    labels |= {link: msg("summary.open", stage=as_text(stage)) for stage, link in links.items()}
    if url and not result.what_if:
        labels[_editor_link(url)] = msg("summary.edit")
    opening = [f"- [{say(label, language)}]({link})" for link, label in labels.items()]
    closing = sentences(
        result.run and msg("outcome.recorded", run=result.run), msg("summary.files", folder=as_text(result.folder))
    )
    table = _table(_HEADERS, map(_row, result.outcomes), language)
    note = as_text(
        say(headline(result) if result.calendar or result.action != "plan" else msg("dated.first_mornings"), language)
    )
    return "\n\n".join(filter(None, ["\n".join(opening), note, table, say(closing, language)]))


def _row(outcome: StageOutcome) -> list[object]:
    entry = outcome.entry
    if entry is None:
        return [outcome.stage, "", msg(f"status.{outcome.status}"), *[""] * (len(_HEADERS) - 3)]
    figures = entry.figures
    return [
        msg("command.draft", stage=entry.name) if entry.draft else entry.name,
        in_words(entry.dates) if entry.dated else entry.date,
        msg(f"status.{outcome.status}"),
        figures.trips,
        figures.uncovered,
        figures.work_days,
        figures.deadheads,
        format_clock(round(figures.mean_work_s / 60) * 60),
        gap_in_words(entry),
    ]


def _uncovered(result: PlanResult, language: Language) -> Iterator[str]:
    if result.calendar:
        if result.uncovered and (file := result.folder / BY_DATE / outputs.UNCOVERED).exists():
            trips = pl.read_csv(file.read_bytes(), infer_schema=False).fill_null("").to_dicts()
            yield from _trips([{key: unmark(cell) for key, cell in trip.items()} for trip in trips], language)
        return
    for outcome in result.outcomes:
        if outcome.entry and outcome.entry.figures.uncovered:
            yield "### " + msg("command.stage", stage=as_text(outcome.stage))
            yield from _trips(load_uncovered(result.store, outcome.entry), language)


def _trips(trips: Sequence[Mapping[str, str]], language: Language) -> Iterator[str]:
    shown, columns = trips[:_ROWS_SHOWN], [name for name in _TRIP_COLUMNS if all(name in trip for trip in trips)]
    headings = ["why" if name == "explanation" else name for name in columns]
    yield _table(headings, ([trip[name] for name in columns] for trip in shown), language)
    if more := len(trips) - len(shown):
        yield msg("summary.more", n=more)


def _remarks(outcome: StageOutcome) -> Iterator[str]:
    if outcome.entry is not None:
        search = outcome.entry.search
        cut = [msg("summary.time_limit")] if was_cut(search) else []
        caps = [msg("summary.cap", depot=depot) for depot in search.binding_caps]
        yield from (msg("common.of_stage", stage=outcome.stage, text=remark) for remark in (*cut, *caps, *search.notes))


def _changes(result: PlanResult, language: Language) -> str:
    if result.run is None:
        return msg("summary.nothing")
    if result.before.run is None:
        return msg("summary.first_plans")
    try:
        before, after = (history.read_run(result.store, run) for run in (result.before.run, result.run))
        found = compare_runs(result.store, replace(result.before, proposed=None).listed_in(before), after)
    except Damaged as damage:
        return msg("summary.damaged", damage=as_text(say(str(damage), language)))
    removed = (msg("summary.removed", stage=change.stage) for change in result.changed("removed"))
    return _bullets([*_differences(found), *removed], language)


def _differences(found: Comparison) -> Iterator[str]:
    for change in found.inputs:
        yield msg("summary.file", file=change.file, change=msg(f"command.diff.change.{change.change}"))
    overrides = [pair for name, pair in found.values.items() if name.startswith("override")]
    for old, new in overrides:
        yield msg("summary.override", new=new) if new else msg("override.taken_back", overrides=[old])
    if len(overrides) < len(found.values):
        yield msg("summary.version")
    for stage in found.stages:
        if stage.runs == (found.after,):
            yield msg("summary.first_plan", stage=stage.label)
        elif found.after in stage.runs:
            names = [duty.duty for duty in stage.duties]
            shown = [*names[:_ROWS_SHOWN], *["…"] * (len(names) > _ROWS_SHOWN)]
            duties = msg("summary.duties", n=len(names), names=shown) if names else msg("summary.same")
            yield msg("summary.stage", stage=stage.label, changes=[*_values(stage.values), duties])


def _values(values: Pairs) -> Iterator[str]:
    for key in _CHANGES:
        if key in values:
            old, new = (msg("command.diff.none") if value is None else str(value) for value in values[key])
            yield msg(f"heading.{key}") + " " + old + " → " + new


def _table(names: Sequence[str], rows: Iterable[Iterable[object]], language: Language) -> str:
    headers = [say(msg(f"heading.{name}"), language).capitalize() for name in names]
    lines = [headers, ["---"] * len(headers), *([as_text(say(str(cell), language)) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _bullets(lines: Iterable[str], language: Language) -> str:
    return "\n".join(f"- {as_text(say(line, language))}" for line in lines)
