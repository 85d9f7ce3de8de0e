"""Messages speak of commands and options. On the page of a run that a form started, they speak of forms and fields."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from data_contracts.foreign import recognised
from data_contracts.messages import Language, msg, say

TAKE_BACK_FORM = "take back an override"

_from_form = ContextVar("from_form", default=False)  # a run's tasks and subflows inherit it

_FORMS = {"plan": "plan scenario", "issue": "issue plan"}
_FIELDS = {
    "accept-uncovered": "accept_uncovered",
    "by": "issued_by",
    "change-weight": "change_weight",
    "clear-overrides": "clear_overrides",
    "date": "date",
    "effort": "effort",
    "fresh": "fresh",
    "now": "now",
    "run": "run",
    "stage": "stage",
    "steady": "steady",
    "through": "through",
    "what-if": "what_if",
    "withdraw": "withdraw",
}
_OPTION = re.compile(rf"(?<![A-Za-z0-9-])--({'|'.join(_FIELDS)})(?![a-z-])")
_COMMAND = re.compile(rf"\\?`kouro (plan|issue)((?: {_OPTION.pattern})*)\\?`")  # a summary escapes the backticks
_TAKE_BACK = re.compile(r"(?:\\?`)?kouro plan --take-back ID(?:\\?`)?")


@contextmanager
def started_by_form() -> Iterator[None]:
    token = _from_form.set(True)
    try:
        yield
    finally:
        _from_form.reset(token)


def field_title(parameter: str) -> str:
    return recognised(parameter.replace("_", " ").capitalize(), "field")


def in_form_words(text: str, language: Language) -> str:
    """For example, `kouro issue --withdraw` becomes: the form "issue plan" with "Withdraw"."""
    if not _from_form.get():
        return text

    def field(option: str) -> str:
        return say(msg("common.quoted", text=field_title(_FIELDS[option])), language)

    def form(command: re.Match[str]) -> str:
        name, fields = _FORMS[command[1]], [field(option) for option in _OPTION.findall(command[2])]
        return say(msg("form.with", form=name, fields=fields) if fields else msg("form.named", form=name), language)

    text = _TAKE_BACK.sub(lambda _: say(msg("form.named", form=TAKE_BACK_FORM), language), text)
    return _OPTION.sub(lambda option: field(option[1]), _COMMAND.sub(form, text))
