"""Libraries word their errors in English only. Those that the catalogues know are turned back into messages."""

import re
from functools import cache
from string import Formatter

from pydantic_core import ErrorDetails

from data_contracts.catalogue import catalogue
from data_contracts.messages import Message, msg


def recognised(english: str, area: str = "foreign") -> str:
    """The message of the area whose English this is, or else the text as it came.

    A value named `inner` is a sentence in its turn, as where one library quotes another.
    """
    if isinstance(english, Message):
        return english
    for code, pattern in _patterns(area):
        if match := pattern.fullmatch(english):
            values = match.groupdict()
            if "inner" in values:
                values["inner"] = recognised(values["inner"], area)
            return msg(code, **values)
    return english


def fault_of(error: ErrorDetails) -> str:
    """What pydantic found, as a problem's message. Our own validators say "must be ...", without a subject."""
    if error["type"] != "value_error":
        said = recognised(error["msg"])
        english = said.replace("Input", "this", 1)
        return Message(english[:1].lower() + english[1:], "common.together", {"parts": [said]})
    fault = str(error["ctx"]["error"])
    return fault if fault.startswith("this ") else msg("common.this", fault=fault)


@cache
def _patterns(area: str) -> list[tuple[str, re.Pattern[str]]]:
    """A pattern for each of the area's messages.

    Those with the most fixed text come first, since a shorter one may fit as well.
    """
    parsed = {code: list(Formatter().parse(forms[0])) for code, forms in catalogue(area, "en").forms.items()}
    patterns = []
    for code in sorted(parsed, key=lambda code: -sum(len(text) for text, *_ in parsed[code])):
        pattern = "".join(re.escape(text) + (f"(?P<{name}>.*?)" if name else "") for text, name, *_ in parsed[code])
        patterns.append((code, re.compile(pattern, re.DOTALL)))
    return patterns
