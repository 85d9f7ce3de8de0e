"""report.html: one stage on one page, which loads nothing from outside."""

from pathlib import Path

from tasks.report import findings, workload
from tasks.report.changeover import changeover
from tasks.report.changes import Changes, changes_from_normal, changes_from_usual, has_notice
from tasks.report.chart_data import chart_data
from tasks.report.pages import write_page
from tasks.report.plan import PlanView
from tasks.report.words import Words


def write_stage_page(plan: PlanView, changes: Changes | None, path: Path, words: Words) -> None:
    record = plan.record
    tone, headline = findings.headline(record, words)
    write_page(
        "report.html",
        path,
        words,
        record=record,
        plan=plan,
        figures=record.verdict.figures,
        tone=tone,
        headline=headline,
        gap=findings.gap_text(record.solution.search, words, record.edited),
        has_bound=record.solution.search.proven,
        bound=findings.bound_text(record),
        proof=findings.proof(record, words),
        breaches=[findings.word_breach(row, words) for row in record.verdict.breaches.iter_rows(named=True)],
        uncovered=findings.uncovered_trips(plan, words),
        remedies=findings.remedies(record),
        train_count=findings.train_count(record),
        transfer_count=record.solution.duties.filter(activity="transfer").height,
        bands=workload.distribution(plan),
        depots=workload.depot_loads(plan),
        tightest=workload.tightest(plan),
        changeover=changeover(plan),
        changes=changes,
        from_usual=changes_from_usual(plan),
        from_normal=changes_from_normal(plan),
        has_notice=has_notice(plan, changes),
        charts=chart_data(plan, words),
    )
