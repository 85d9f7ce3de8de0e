"""A run's outcome as Markdown, for its page in the Prefect UI. Users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from urllib.parse import quote

import polars as pl

from data_contracts.clock import format_clock
from data_contracts.messages import Language, listed, msg, say, sentences
from tasks.ingest.csv_file import unmark
from tasks.run import outputs
from tasks.run.compare import Comparison, Pairs, compare_runs
from tasks.run.dated.misfits import in_words
from tasks.run.proposals import what_broke, whom_to_call
from tasks.run.records import load_uncovered
from tasks.run.request import PlanResult, Proposal, StageOutcome
from tasks.solve import was_cut
from tasks.store import history
from tasks.store.artifacts import Damaged
from tasks.store.names import BY_DATE, INDEX

_HEADERS = ("stage", "date", "plan", "trips", "uncovered", "work_days", "deadheads", "mean_work", "gap")
_TRIP_COLUMNS = ("date", "trains", "from", "start", "to", "end", "explanation", "remedy")
_CHANGES = ("date", "until", "effort", "trips", "uncovered", "work_days", "deadheads")
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#!$]")
_ROWS_SHOWN = 50


def report_links(result: PlanResult, url: str | None) -> dict[str, str]:
    """Each stage's report, given where the output folder is served. It is history's copy, which never changes."""
    entries = (outcome.entry for outcome in result.outcomes if outcome.entry and not outcome.entry.report_error)
    own = (entry for entry in entries if entry.name == entry.stage)  # a calendar's overview leads to its other plans
    return {entry.stage: f"{url}/{quote(entry.published.path)}/report.html" for entry in own if url}


def overview_link(result: PlanResult, url: str | None) -> str | None:
    """That of a calendar, in history."""
    return f"{url}/{quote(result.calendar.entry.published.path)}/{INDEX}" if url and result.calendar else None


def notice_link(proposal: Proposal, url: str | None) -> str | None:
    return f"{url}/{quote(proposal.published)}/amendments.html" if url else None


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
    if result.calendar:
        return msg("dated.figures", **result.calendar.entry.figures.model_dump())
    parts = []
    for outcome in result.outcomes:
        if figures := outcome.entry and outcome.entry.figures:
            facts = [msg(f"status.{outcome.status}"), msg("summary.work_days", n=figures.work_days)]
            if figures.uncovered:
                facts.append(msg("progress.uncovered", uncovered=figures.uncovered))
            parts.append(f"{outcome.stage}: " + listed(facts))
    parts += [f"{stage}: " + msg("status.removed") for stage in result.removed]
    return msg("summary.headline", stages=parts)


def as_text(value: object) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(str(value).split()))


def _proposal(proposal: Proposal, url: str | None, language: Language) -> str:
    link = notice_link(proposal, url)
    parts = [
        as_text(say(msg("issue.misfit", what=proposal.subject), language)),
        _bullets(what_broke(proposal.misfit), language),
        as_text(say(whom_to_call(proposal.misfit), language)),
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
    folder = result.index.parent if result.index else result.store.root
    closing = sentences(
        result.run and msg("outcome.recorded", run=result.run), msg("summary.files", folder=as_text(folder))
    )
    table = _table(_HEADERS, map(_row, result.outcomes), language)
    note = as_text(say(headline(result) if result.calendar else msg("dated.first_mornings"), language))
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
        f"{entry.search.gap:.1%}",
    ]


def _uncovered(result: PlanResult, language: Language) -> Iterator[str]:
    if result.calendar:
        published, name = result.calendar.entry.published, f"{BY_DATE}/{outputs.UNCOVERED}"
        if result.uncovered and name in published.files:
            trips = pl.read_csv(result.store.read(published, name), infer_schema=False).fill_null("").to_dicts()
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
    if result.before is None:
        return msg("summary.first_plans")
    try:
        found = compare_runs(result.store, result.before, history.read_run(result.store, result.run))
    except Damaged as damage:
        return msg("summary.damaged", damage=as_text(say(str(damage), language)))
    removed = (msg("summary.removed", stage=stage) for stage in result.removed)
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
