"""Everything that Kouro says is a code with values, and gets its sentence here.

To add a message:

1. Write `msg("validate.too_long", duty=name, n=3, at=seconds)`. For bad input, `Problem.of(file, place, code, ...)`
   also takes the remedy from `CODE.remedy`.
2. Add the code to `catalogues/en/scenario.po` and `ja/scenario.po`. `catalogue.AREAS` says which file takes a code.
3. In the sentence, `{duty}` is a value and `{at:clock}` one in a style of `_STYLES` or of `format`. `n` picks a plural.
4. Pass the message on as the English `str` that it is. It keeps its code inside another message, through `+`,
   `sentences` and `lines`, in an exception and in a `Text` field, but not in an f-string, `join` or a table.
5. Where a person reads it, `say(text, language)`. For a table's column, `to_json(text)` and `from_json(cell)`.
"""

import datetime
import json
import numbers
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from string import Formatter
from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer, PlainValidator, SerializationInfo

from data_contracts.catalogue import Language as Language
from data_contracts.catalogue import catalogue_of
from data_contracts.clock import MINUTE, format_clock


class Message(str):
    """An English sentence that remembers its code and values, so that it can be said in any language."""

    code: str
    values: dict[str, Any]

    def __new__(cls, english: str, code: str, values: dict[str, Any]) -> "Message":
        message = super().__new__(cls, english)
        message.code, message.values = code, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (say(self, "en"), self.code, self.values)

    def __str__(self) -> str:
        return self  # so that str(error) keeps the code

    def __add__(self, other: str) -> "Message":
        return msg("common.together", parts=[self, other]) if other else self

    def __radd__(self, other: str) -> "Message":
        return msg("common.together", parts=[other, self]) if other else self


def msg(code: str, /, **values: object) -> Message:
    """A value is a text, number, date, message or list of these. Times and durations are seconds."""
    kept = {name: _value(value) for name, value in values.items()}
    return Message(_sentence(code, kept, "en"), code, kept)


def say(text: str, language: Language) -> str:
    """A message in the language. Any other text, such as a name that a user typed, stays as it is."""
    if not isinstance(text, Message):
        return text
    if language != "en":
        try:
            return _sentence(text.code, text.values, language)
        except (KeyError, TypeError, ValueError):
            pass  # stored by a release whose catalogue differs, so its English is all there is
    return str.__str__(text)


def said(code: str, language: Language, /, **values: object) -> str:
    """A message straight in one language, for a page's many phrases that nobody keeps."""
    return _sentence(code, {name: _value(value) for name, value in values.items()}, language)


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, spaced as the language spaces sentences."""
    return msg("common.sentences", parts=filter(None, parts))


def listed(parts: Iterable[str]) -> str:
    """The parts, joined with the language's commas."""
    return msg("common.listed", parts=parts)


def lines(parts: Iterable[str]) -> str:
    return msg("common.lines", parts=parts)


def is_code(code: str) -> bool:
    return code in catalogue_of(code, "en").forms


def _value(value: object) -> Any:
    """The value as JSON can hold it. Numpy's numbers become Python's, and a path, error or model becomes its text."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return value
    if isinstance(value, Iterable) and not isinstance(value, BaseModel):
        return [_value(item) for item in value]
    return str(value)


def _sentence(code: str, values: Mapping[str, Any], language: Language) -> str:
    template = catalogue_of(code, language).template(code, values.get("n"))
    sentence = ""
    for text, name, style, _ in _parsed(template):
        # Japanese sets a name off with spaces, which one in brackets does not need.
        sentence += text.removeprefix(" ") if language == "ja" and sentence.endswith(("」", "）")) else text
        if name is not None:
            sentence += _styled(values[name], style or "", language)
    return sentence


@cache
def _parsed(template: str) -> tuple[tuple[str, str | None, str | None, str | None], ...]:
    return tuple(Formatter().parse(template))


def _styled(value: Any, style: str, language: Language) -> str:
    if isinstance(value, list):
        return _list(value, style, language)
    if style == "clause":  # a sentence inside another, which has its own full stop
        return say(value, language).rstrip(".。")
    if style in _STYLES:
        return say(_STYLES[style](value), language)
    return format(say(value, language) if isinstance(value, str) else value, style)


def _list(items: list[Any], style: str, language: Language) -> str:
    """`{names}` has commas. `{names:or}` has another separator, `{names:quoted}` styles each, `:or quoted` both."""
    joint, _, each = style.partition(" ")
    if joint not in (*_SEPARATORS, "and", "or"):
        joint, each = "comma", style
    said = [_styled(item, each, language) for item in items]
    if joint in _SEPARATORS:
        return _SEPARATORS[joint][language].join(said)
    if len(said) < 2:
        return "".join(said)
    return say(msg("common.and" if joint == "and" else "common.or", first=said[:-1], last=said[-1]), language)


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _minutes(seconds: float) -> str:
    whole, rest = divmod(round(abs(seconds)), MINUTE)
    length = msg("common.minutes_seconds" if rest else "common.minutes", n=whole, seconds=rest)
    return "-" + length if seconds < 0 else length


def _length(seconds: float) -> str:
    hours, minutes = divmod(int(abs(seconds)) // MINUTE, 60)
    length = msg("common.hours_minutes" if hours else "common.minutes", hours=hours, n=minutes)
    return "-" + length if seconds < 0 else length


def _day(date: datetime.date) -> str:
    return msg(
        "common.date",
        year=date.year,
        month=msg(f"common.month.{date.month}"),
        day=date.day,
        weekday=msg(f"common.weekday.{date.isoweekday()}"),
    )


_SEPARATORS: dict[str, dict[Language, str]] = {
    "comma": {"en": ", ", "ja": "、"},
    "semicolons": {"en": "; ", "ja": "、"},
    "sentences": {"en": " ", "ja": ""},
    "lines": {"en": "\n", "ja": "\n"},
    "together": {"en": "", "ja": ""},
}
_STYLES: dict[str, Callable[[Any], str]] = {
    "clock": lambda seconds: "-" * (seconds < 0) + format_clock(abs(seconds)),  # 25:10
    "minutes": _minutes,  # 95 min, or 95 min 30 s
    "length": _length,  # 1 h 35 min
    "day": _day,  # Thu 9 Jul 2026; with no style, 2026-07-09
    "amount": amount,  # 1,234.5
    "quoted": lambda text: msg("common.quoted", text=text),
    "capital": lambda text: Message(text[:1].upper() + text[1:], "common.together", {"parts": [text]}),
}


def stored(value: Any) -> Any:
    """A message as JSON's types, with its English for a release that no longer knows the code."""
    if isinstance(value, Message):
        values = {name: stored(item) for name, item in value.values.items()}
        return {"$code": value.code, "values": values, "english": say(value, "en")}
    if isinstance(value, datetime.date):
        return {"$date": value.isoformat()}
    return [stored(item) for item in value] if isinstance(value, list) else value


def restored(value: Any) -> Any:
    """The opposite of `stored`. It leaves all else alone, so it serves as an `object_hook` for any JSON."""
    if isinstance(value, list):
        return [restored(item) for item in value]
    if isinstance(value, dict) and value.keys() == {"$code", "values", "english"}:
        values = {name: restored(item) for name, item in value["values"].items()}
        return Message(value["english"], value["$code"], values)
    if isinstance(value, dict) and value.keys() == {"$date"}:
        return datetime.date.fromisoformat(value["$date"])
    return value


def to_json(text: str) -> str:
    return json.dumps(stored(text), ensure_ascii=False)


def from_json(cell: str) -> str:
    return _text(json.loads(cell))


def _text(value: object) -> str:
    text = restored(value)
    if not isinstance(text, str):
        raise ValueError(msg("common.not_text"))
    return text


def _dumped(text: str, info: SerializationInfo) -> Any:
    return stored(text) if info.context == WITH_CODES else say(text, "en")


# A field that keeps a message's code. Its JSON is the English, unless it is dumped with `context=WITH_CODES`.
WITH_CODES = {"messages": "codes"}
Text = Annotated[str, PlainValidator(_text, json_schema_input_type=str), PlainSerializer(_dumped, when_used="json")]
