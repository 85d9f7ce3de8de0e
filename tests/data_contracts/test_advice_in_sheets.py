"""No message tells the user of a workbook to write TOML."""

import re

from data_contracts.catalogue import FILE_OF, catalogue

TOML = re.compile(r"\[[a-z{][\w.{}]*\]|\[\[|\{\{|\w = |\bTOML\b|\.toml\b|in quotes|without quotes|in brackets")
# Their users have a TOML file, a command line, or nothing yet.
NOT_FOR_WORKBOOKS = re.compile(
    r"(toml|foreign|help|field|preset|usage|serve|scenario\.(missing|no_file)|command\.base\.add_line)\b|tradeoff\.choose"
)


def test_each_message_that_speaks_of_toml_has_another_for_workbooks():
    codes = {code: forms for area in FILE_OF for code, forms in catalogue(area, "en").forms.items()}
    for code, forms in codes.items():
        if code.startswith("sheets.") and code.count(".") > 1:
            usual = " ".join(codes[code.removeprefix("sheets.")])
            assert all(name in usual for name in re.findall(r"\{\w+", " ".join(forms))), code
    of_toml = [code for code, forms in codes.items() if TOML.search(forms[0]) and not NOT_FOR_WORKBOOKS.match(code)]
    assert [code for code in of_toml if f"sheets.{code}" not in codes] == []
