"""The base of every model that users write."""

import codecs
import re
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from data_contracts.messages import msg


class Model(BaseModel):
    """Immutable, and an unknown key is an error."""

    # People leave the quotes off a train number, or a depot called 1.
    model_config = ConfigDict(
        extra="forbid", frozen=True, validate_by_name=True, serialize_by_alias=True, coerce_numbers_to_str=True
    )


def _not_truth(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(msg("value.number"))  # pydantic would take true for 1
    return value


# The upper limits leave room for a 99999 that means "no limit", and keep seconds within 32 bits.
Whole = Annotated[int, Field(ge=0, le=100_000), BeforeValidator(_not_truth)]
Positive = Annotated[int, Field(gt=0, le=100_000), BeforeValidator(_not_truth)]
Amount = Annotated[float, Field(ge=0, le=1000, allow_inf_nan=False), BeforeValidator(_not_truth)]
# Trimmed as a table's cells are.
_Trimmed = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
LINE_BREAK = " *(?:[\r\n\t\v\f\x85\u2028\u2029]|_x000D_)[\r\n\t ]*"  # Excel may spell a carriage return out
Name = Annotated[_Trimmed, AfterValidator(lambda name: re.sub(LINE_BREAK, " ", name))]


def _no_escape(name: str) -> str:
    if re.search("[\b\f\n\r\t]", name):  # what TOML makes of "data\normal.csv"
        raise ValueError(msg("value.escape"))
    return name


def _codec(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(msg("file.no_such_encoding")) from None
    name = codecs.lookup(name).name.replace("-", "_")
    return "cp932" if name == "shift_jis" else name  # as Windows means it


FileName = Annotated[_Trimmed, AfterValidator(_no_escape)]
Encoding = Annotated[_Trimmed, AfterValidator(_codec)]
