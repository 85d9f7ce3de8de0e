"""Advice for a planner who has a workbook and no TOML file."""

from typing import Any

from data_contracts.messages import Message, is_code, msg
from tasks.ingest.sheet import sheet_in


def in_sheets(text: Any) -> Any:
    """The message `sheets.CODE` takes the place of `CODE`, and a sheet is called one, also inside other messages."""
    if isinstance(text, Message):
        code = f"sheets.{text.code}" if is_code(f"sheets.{text.code}") else text.code
        return msg(code, **{name: in_sheets(value) for name, value in text.values.items()})
    if isinstance(text, list):
        return [in_sheets(one) for one in text]
    return msg("book.sheet", name=name) if isinstance(text, str) and (name := sheet_in(text)) else text
