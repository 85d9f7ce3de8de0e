"""A sentence for users belongs in the catalogues, and has to keep its code on the way to them."""

import ast
import re
from pathlib import Path

import pytest

from tests.support.english import english_in

ROOT = Path(__file__).parents[2]
PACKAGES = ("kouro", "flows", "tasks", "solver", "data_contracts")
JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")
FOR_PROGRAMMERS = (
    "RuntimeError",
    "AssertionError",
    "AttributeError",
    "ImportError",
    "TypeError",
    "warnings.warn",
    "_log.",
)
NO_SENTENCES = ("re.", "headings", "headers", "flow", "form_flow", "task", "_task", *FOR_PROGRAMMERS)
MESSAGES = ("msg", "sentences", "listed", "lines", "did_you_mean", "row_place", "stage_place", "counted", "some_of")
# Text that no user is shown as it stands.
NOT_SAID = {
    "as before",  # a value of the run form
    "take back an override",  # a flow's name
    "Reopening date",  # translated with the rest of the form
    'Basic realm="Kouro reports"',
    "SELECT 1 FROM automation",
    "not given",  # stored where a run has no name for `by`
    "split into trips",  # a step's name
    "the checksum does not match",
    "leads outside the output folder",
    "a record is cut short",
    "(base duties to be built)",  # stands in for a file's name
    "a plan of {} with {} uncovered refutes the bounds {} and {}",  # a warning to programmers
    "Finished in state Completed()",  # looked for in libraries' logs and errors, as are the next
    "It is open in another program",
    "No space left on device",
    "disk is full",
    "Disk quota exceeded",
    "File too large",
}


def sources(suffix):
    return [path for package in PACKAGES for path in sorted((ROOT / package).rglob(f"*{suffix}"))]


def strings(node):
    """Each string and its line, but for docstrings and what only a programmer reads."""
    if isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func).removeprefix("terminal.").startswith(NO_SENTENCES):
        return
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, node.value
    else:
        for child in ast.iter_child_nodes(node):
            yield from strings(child)


def is_list_of_names(text):
    """Such as a column's other headings, or several keys in one string."""
    return bool(JAPANESE.search(text) or re.fullmatch(r"[a-z/ ]*(_[a-z/ ]*)+|(\w+ )*from start to end( \w+)*", text))


def english_strings(source):
    return [
        (line, text)
        for line, text in strings(ast.parse(source))
        if english_in(text) and text not in NOT_SAID and not is_list_of_names(text)
    ]


def lost_codes(source):
    """An f-string or a join makes a message plain English."""
    for node in ast.walk(ast.parse(source)):
        parts = []
        if isinstance(node, ast.FormattedValue):
            parts = [node.value]
        elif isinstance(node, ast.Call) and re.fullmatch(r"'.*'\.join", ast.unparse(node.func)):
            parts = getattr(node.args[0], "elts", None) or [getattr(node.args[0], "elt", None)]
        if any(isinstance(part, ast.Call) and ast.unparse(part.func) in MESSAGES for part in parts):
            yield node.lineno, ast.unparse(node)


def test_the_checks_find_what_they_are_for():
    assert english_strings('say(f"Stage {name} has no plan.")\nkey = "sign_on sign_off"') == [
        (1, "Stage {} has no plan.")
    ]
    assert {line for line, _ in lost_codes('f"{msg(a)}."\n" ".join(msg(a) for a in b)\n"" + msg(a)')} == {1, 2}


@pytest.mark.parametrize("check", [english_strings, lost_codes])
def test_the_source_says_nothing_by_itself(check):
    found = [
        f"{path.relative_to(ROOT)}:{line}: {text}"
        for path in sources(".py")
        if path.name != "clash.py"  # it speaks when the catalogues cannot be imported
        for line, text in check(path.read_text("utf-8"))
    ]
    assert not found, "\n".join(found)


def test_the_templates_say_nothing_by_themselves():
    for path in sources(".html") + sources(".svg"):
        text = re.sub(r"\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}", "", path.read_text("utf-8"), flags=re.DOTALL)
        text = re.sub(r"<(script|style).*?</\1>|<!--.*?-->", "", text, flags=re.DOTALL)
        shown = re.findall(r'(?:title|aria-label|placeholder|alt)="(.*?)"', text) + re.split("<[^>]*>", text)
        assert not english_in("\n".join(shown)), path


def test_the_scripts_say_nothing_by_themselves():
    token = r"""(?:new Error|closest|matches|querySelector\w*)\(.*|//.*|/\*[\s\S]*?\*/|("(?:\\.|[^"\\\n])*"|`[^`]*`)"""
    for path in sources(".js"):
        if "vendor" not in path.parts:
            quoted = [text[1:-1] for text in re.findall(token, path.read_text("utf-8"))]
            assert not english_in("\n".join(quoted)), path
