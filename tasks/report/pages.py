"""Fills the HTML templates. Everything is escaped but our own styles and scripts."""

import datetime
from collections.abc import Callable
from functools import cache
from pathlib import Path
from urllib.parse import quote

from jinja2 import ChoiceLoader, Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from markupsafe import Markup

from data_contracts.calls import call_in_words, stranded_in_words
from data_contracts.issuing import ProposalReasons
from data_contracts.messages import amount
from data_contracts.stage_record import StageRecord
from tasks.report.findings import left_uncovered, word_breach
from tasks.report.standing import event_labels, issue_sentences, revision_labels
from tasks.report.words import Words, change, clock, duration, read_asset
from tasks.store.names import BY_DATE


def write_page(template: str, path: Path, words: Words, **context: object) -> None:
    path.write_text(render_page(template, words, **context), encoding="utf-8")


def render_page(template: str, words: Words, **context: object) -> str:
    return page_environment().get_template(template).render(t=words, **context)


def page_title(record: StageRecord, words: Words) -> str:
    """The title names the plan, since a page may be read on its own."""
    marks = [words(f"common.{mark}") for mark in ("draft", "edited") if getattr(record, mark)]
    if record.proposed:
        marks.append(words("issuing.proposed"))
    return " · ".join([record.scenario, words.subject(record), *marks])


def date_href(date: datetime.date, find: str = "") -> str:
    """The way from `latest` to a date's page. The dates of a month share one file, and so their trains and charts."""
    return f"{BY_DATE}/dates/{date:%Y-%m}.html{f'?find={quote(find)}' if find else ''}#{date}"


def with_what_if(text: str, what_if: bool, words: Words) -> str:
    """The mark comes first, where no narrow window or column cuts it off."""
    return f"{words('common.what_if')} · {text}" if what_if else text


@cache
def page_environment(*packages: str) -> Environment:
    """The templates of the reports, and those of other packages that build on them."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "tasks.report")]),
        bytecode_cache=FileSystemBytecodeCache(),  # compiling the templates takes longer than filling them
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = lambda name: Markup(read_asset(name))
    helpers: tuple[Callable[..., object], ...] = (
        page_title,
        date_href,
        event_labels,
        issue_sentences,
        left_uncovered,
        revision_labels,
    )
    helpers += call_in_words, stranded_in_words, ProposalReasons.together
    environment.globals.update({helper.__name__: helper for helper in helpers})
    environment.globals["worded_breaches"] = lambda rows, words: [word_breach(row, words) for row in rows.to_dicts()]
    environment.filters.update(amount=amount, change=change, clock=clock, duration=duration, number="{:,}".format)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
