"""The catalogues against each other, and against the source."""

import ast
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

from data_contracts.catalogue import FILE_OF, FOLDER, catalogue, catalogue_of

ROOT = Path(__file__).parents[2]
PACKAGES = ("kouro", "flows", "tasks", "solver", "data_contracts")
AREAS = sorted(FILE_OF)
JAPANESE = re.compile("[\u3000-\u30ff\u4e00-\u9fff\uff00-\uffef]")
# Words that a translator may reach for, and the glossary's own.
NOT_IN_THE_GLOSSARY = {
    "連続乗務": "継続乗務",
    "ダイヤ案": "ダイヤ素案",
    "休息": "休養",
    "有効な計画": "現行の計画",
    "営業日": "運転日",
    "曜日種別": "曜日区分",
    "ギャップ": "最適との差",
    "ステージ": "段階",
    "仕業": "行路",
}


def sources(*suffixes):
    return [path for package in PACKAGES for path in (ROOT / package).rglob("*") if path.suffix in suffixes]


@cache
def nodes():
    return [(path, node) for path in sources(".py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def placeholders(code, language):
    forms = catalogue_of(code, language).forms[code]
    return {name for form in forms for _, name, _, _ in Formatter().parse(form) if name is not None}


def literal_codes(node):
    if isinstance(node, ast.IfExp):
        return literal_codes(node.body) + literal_codes(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def calls():
    """Each code that is written out in a call, with the names of its values, or None if they cannot be seen."""
    for path, node in nodes():
        if not isinstance(node, ast.Call):
            continue
        name, given = ast.unparse(node.func), {keyword.arg for keyword in node.keywords}
        if name == "msg":
            codes = literal_codes(node.args[0])
        elif name in ("Problem.of", "InputRefused.of") and len(node.args) > 2:
            codes = literal_codes(node.args[2])
            if "remedy" not in given and len(node.args) < 5:
                codes += [f"{code}.remedy" for code in codes]
            given -= {"found", "remedy"}
        else:
            continue
        for code in codes:
            yield f"{path.relative_to(ROOT)}:{node.lineno}", code, None if None in given else given


@cache
def mentions():
    """Every string in the source, and a pattern for the codes that are put together, as in f"cause.{name}"."""
    strings = {node.value for _, node in nodes() if isinstance(node, ast.Constant)} | {"help.help"}  # Typer's
    patterns = {
        "".join(re.escape(part.value) if isinstance(part, ast.Constant) else ".+" for part in node.values)
        for _, node in nodes()
        if isinstance(node, ast.JoinedStr)
        and re.match(r"f.[a-z_]+\.", ast.unparse(node))
        and not ast.unparse(node).startswith("f'report.{")
    }
    for path in sources(".html", ".js", ".svg"):
        for found in re.findall(r"""["'`]([a-z_]+\.[\w.]*)(?:["'`]|\$\{)""", path.read_text("utf-8")):
            (patterns.add(re.escape(found) + ".+") if found[-1] in "._" else strings.add(found))
    return strings, re.compile("|".join(patterns))


def test_each_code_in_the_source_has_its_sentence_and_its_values():
    wrong = []
    for place, code, given in calls():
        if code not in catalogue_of(code, "en").forms:
            wrong.append(f"{place}: {code} is in no catalogue")
        elif given is not None:
            needed = placeholders(code, "en") | ({"n"} if len(catalogue_of(code, "en").forms[code]) > 1 else set())
            wrong += [f"{place}: {code} needs {name}" for name in needed - given]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("area", AREAS)
def test_each_message_has_its_japanese_with_the_same_placeholders(area):
    english, japanese = catalogue(area, "en").forms, catalogue(area, "ja").forms
    assert english.keys() == japanese.keys()
    for code, forms in english.items():
        assert all(forms) and (all(japanese[code]) or forms == (" ",)), code
        counted = {"n"} if len(forms) > 1 else set()  # a plural need not show its number
        assert placeholders(code, "en") | counted == placeholders(code, "ja") | counted, code
        assert all(name.isidentifier() for name in placeholders(code, "en")), code
        if re.search(r"[a-z]{2,} [a-z]{2,}", re.sub(r"\{.*?\}|`.*?`", "", japanese[code][0])):
            assert JAPANESE.search(japanese[code][0]), f"{code} is not translated"


# The reports' templates put their keys together in too many ways to follow. The others are known by their English.
@pytest.mark.parametrize("area", [area for area in AREAS if area not in ("report", "foreign", "field", "preset")])
def test_no_message_is_unused(area):
    strings, pattern = mentions()
    stems = {
        code: (code, code.removesuffix(".remedy"), code.removeprefix("report.")) for code in catalogue(area, "en").forms
    }
    assert not [code for code, both in stems.items() if not any(s in strings or pattern.fullmatch(s) for s in both)]


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/*.po")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_code_stands_once_in_the_file_of_its_area(path):
    codes = re.findall(r'^msgid "(.+)"', path.read_text("utf-8"), re.MULTILINE)
    assert sorted(codes) == sorted(set(codes))
    assert {FILE_OF.get(code.partition(".")[0]) for code in codes} == {path.stem}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("ja/*.po")), ids=lambda path: path.stem)
def test_the_japanese_keeps_to_the_glossary(path):
    text = path.read_text("utf-8")
    assert {other: term for other, term in NOT_IN_THE_GLOSSARY.items() if other in text} == {}
