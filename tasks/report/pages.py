"""Fills the HTML templates. Everything is escaped but our own styles and scripts."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from data_contracts.stage_record import StageRecord
from tasks.report.findings import word_breach
from tasks.report.words import Words, amount, change, clock, duration, read_asset


def write_page(template: str, path: Path, words: Words, **context: object) -> None:
    path.write_text(render_page(template, words, **context), encoding="utf-8")


def render_page(template: str, words: Words, **context: object) -> str:
    return page_environment().get_template(template).render(t=words, **context)


def page_title(record: StageRecord, words: Words) -> str:
    """Names the plan wherever a page may be read on its own."""
    marks = [words(f"common.{mark}") for mark in ("draft", "edited") if getattr(record, mark)]
    if record.proposed:
        marks.append(words("issuing.proposed"))
    return " · ".join([record.scenario, words.subject(record), *marks])


@cache
def page_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = lambda name: Markup(read_asset(name))
    environment.globals["page_title"] = page_title
    environment.globals["worded_breaches"] = lambda rows, words: [word_breach(row, words) for row in rows.to_dicts()]
    environment.filters.update(amount=amount, change=change, clock=clock, duration=duration, number="{:,}".format)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
