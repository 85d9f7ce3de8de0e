import copy
import dataclasses
import datetime
import json
import pickle

import numpy as np
import polars as pl
import pytest

from data_contracts import messages
from data_contracts.catalogue import Catalogue, catalogue
from data_contracts.messages import Text, from_json, msg, say, sentences, to_json
from data_contracts.model import Model
from data_contracts.overrides import Absence
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.store import codec

DATE = datetime.date(2026, 7, 9)


@pytest.mark.parametrize(
    ("template", "value", "english", "japanese"),
    [
        ("{x:clock}", np.int32(90600), "25:10", "25:10"),
        ("{x:clock}", -600, "-00:10", "-00:10"),
        ("{x:minutes}", 5730, "95 min 30 s", "95分30秒"),
        ("{x:minutes}", -60, "-1 min", "-1分"),
        ("{x:length}", 3900, "1 h 05 min", "1時間05分"),
        ("{x}", DATE, "2026-07-09", "2026-07-09"),
        ("{x:day}", DATE, "Thu 9 Jul 2026", "2026年7月9日（木）"),
        ("{x:,}", 1234, "1,234", "1,234"),
        ("{x:amount}", 1200.0, "1,200", "1,200"),
        ("{x}", ("A", "B"), "A, B", "A、B"),
        ("{x:or quoted}", ["A", "B", "C"], '"A", "B" or "C"', "「A」、「B」または 「C」"),
        ("{x:and}", ["A"], "A", "A"),
        ("{x}", Absence(date=DATE, duty="A"), "A is absent on 2026-07-09", "2026-07-09 の A は欠勤"),
        ("{x:clock}", [0, 60], "00:00, 00:01", "00:00、00:01"),
        ("{x:clause}", msg("common.correct"), "Correct it", "修正してください"),
        ("{x:quoted} {x} .", "A", '"A" A .', "「A」A ."),
        ("{x:capital}", row_place(3), "Row 3", "3行目"),
        ("{x}", "{x} {0} %s 100%", "{x} {0} %s 100%", "{x} {0} %s 100%"),
    ],
)
def test_values_are_worded_by_their_style_also_after_storage(monkeypatch, template, value, english, japanese):
    own, real = Catalogue({"test.x": (template,)}, int), messages.catalogue_of
    monkeypatch.setattr(messages, "catalogue_of", lambda code, to: own if code == "test.x" else real(code, to))
    message = from_json(pl.Series([to_json(msg("test.x", x=value))])[0])
    assert (message, say(message, "ja")) == (english, japanese)


def test_the_number_picks_the_plural():
    english = Catalogue({"trips": ("one", "many")}, catalogue("common", "en").plural)
    assert [english.template("trips", n) for n in (0, 1, 1.5, 2)] == ["many", "one", "many", "many"]


@pytest.mark.parametrize(
    "carry", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m)), lambda m: str(ValueError(m)), lambda m: "" + m]
)
def test_a_message_keeps_its_code(carry):
    assert say(carry(row_place(3)), "ja") == "3行目"


def test_joined_messages_keep_their_codes():
    assert say("a.csv " + row_place(3) + "!", "ja") == "a.csv 3行目!"
    both = sentences(row_place(3), "", None, row_place(4))
    assert (both, say(both, "ja")) == ("row 3 row 4", "3行目4行目")


def test_a_code_that_has_gone_is_said_in_its_stored_english():
    cell = json.dumps({"$code": "gone.away", "values": {}, "english": "It was so."})
    assert say(from_json(cell), "ja") == "It was so."


class Noted(Model):
    notes: tuple[Text, ...]


@dataclasses.dataclass(frozen=True)
class Found:
    problems: tuple[Problem, ...]
    noted: Noted


def test_a_stored_finding_can_be_said_later_and_public_json_is_english(tmp_path):
    problem = Problem.of("a.csv", row_place(3), "common.not_text", "{1}", "As typed.")
    codec.dump(Found((problem,), Noted(notes=(row_place(4), "plain"))), tmp_path)
    found = codec.load(Found, lambda name: (tmp_path / name).read_bytes())
    said = say(str(InputRefused(found.problems)), "ja")
    assert said == "a.csv、3行目：文字列で指定してください（入力値「{1}」）。As typed."
    assert [say(note, "ja") for note in found.noted.notes] == ["4行目", "plain"]
    assert found.noted.model_dump_json() == '{"notes":["row 4","plain"]}'
    assert json.loads(json.dumps(dataclasses.asdict(problem)))["place"] == "row 3"
