"""What the forms offer, and what comes of a slip in one. The flows run in this process."""

import pickle

import cloudpickle
import polars as pl
import pytest

from flows.deployments import daily
from flows.deployments.form import FORMS, ISSUE, PLAN, Choices
from flows.deployments.served import environment, find_served
from flows.monitoring.form_words import in_form_words, started_by_form
from flows.runtime.cluster import Cluster
from flows.runtime.connection import prefect_server as connected
from kouro.deployment import issue, plan
from tests.support.dated_runs import PEOPLE, early_crew, july
from tests.support.runs import contents, edit, read_history
from tests.support.scenarios import write_scenario
from tests.support.service import Api, eventually

CLOSED = {"from_station": "B", "to_station": "C", "date": "2026-07-15"}


def serve(monkeypatch, scenario, out):
    for name, value in environment([scenario], out, Cluster(threads=1)).items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    serve(monkeypatch, scenario := write_scenario(tmp_path / "tiny"), tmp_path / "out")
    return scenario


@pytest.fixture
def served(dated, monkeypatch):
    """The tiny calendar, planned."""
    serve(monkeypatch, dated.scenario, dated.out)
    with connected():
        yield dated


def schema_of(form):
    return Choices(find_served("tiny")).schema(form)


def submit(flow, **fields):
    return flow(**fields, return_state=True)


def test_the_form_offers_the_scenarios_own_stages_and_duties(tiny):
    schema = schema_of(PLAN)
    assert schema["properties"]["stages"]["items"]["enum"] == ["first", "full"]
    assert schema["properties"]["unavailable_duties"]["items"]["enum"] == ["A-01", "A-02", "A-03"]
    assert all(field["description"] for field in schema["properties"].values())
    assert "absences" not in schema["properties"]


def test_with_a_calendar_the_forms_offer_dates(served):
    assert "absences" in schema_of(PLAN)["properties"]
    assert schema_of(PLAN)["definitions"]["AbsentCrew"]["properties"]["duty"]["enum"] == list(PEOPLE)
    assert schema_of(ISSUE)["properties"]["through"]["format"] == "date"


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.flow.name)
def test_a_japanese_form_has_the_same_parameters_and_values(tiny, form):
    def parts(schema, path=()):
        for key, value in schema.items():
            yield from parts(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]

    english = dict(parts(schema_of(form)))
    write_scenario(tiny, scenario=('name = "tiny"', 'name = "tiny"\nlanguage = "ja"'))
    japanese = dict(parts(schema_of(form)))
    shown = {path for path in english if path[-1] in ("title", "description") and len(path) > 1}
    assert english.keys() == japanese.keys()
    assert {path for path in english if english[path] != japanese[path]} == shown
    assert not [japanese[path] for path in shown if japanese[path].isascii()]


def test_the_daily_forms_are_short_and_mark_what_they_need(served):
    assert schema_of(ISSUE)["required"] == ["issued_by"]
    for form in FORMS[1:-1]:
        fields = schema_of(form)["properties"].keys() - {"scenario", "requested_by", "reason", "now"}
        assert len(fields) <= 6 and ("date" in schema_of(form)["required"]) == ("date" in fields)
    assert not any(name in str(schema_of(form)) for form in FORMS for name in PEOPLE.values())


def test_a_half_filled_row_names_its_field_in_the_log_too(served, prefect_server):
    state = submit(plan, absences=[{"date": "2026-07-15", "duty": "A-01"}, {"duty": "A-02"}], change_weight="much")
    assert "The run form, Absences, row 2, Date: is empty. Fill it in, or remove the row." in state.message
    assert "The run form, Change weight: " in state.message and "Nothing that you entered was kept" in state.message
    api = Api(prefect_server.api_url, prefect_server.auth)
    eventually(lambda: "Absences, row 2" in api.log(str(state.state_details.flow_run_id)))


SLIPS = [
    (plan, {"absences": [{"date": "2025-07-15", "duty": "A-01"}]}, "The run form, Absences: lies outside"),
    (plan, {"unavailable_duties": ["A-99"]}, "The run form, Unavailable duties: "),
    (plan, {"stages": ["ful"]}, "The run form, Stages: "),
    (daily.move_reopening, {"stage": "full", "date": "2027-07-14"}, "The run form, Date: lies outside"),
    (daily.move_reopening, {"stage": "full", "date": "2026-07-09"}, "The run form, Date: "),
    (daily.move_reopening, {"stage": "full"}, "The run form, Date: is empty"),
    (daily.close_section, CLOSED | {"date": "2027-07-15"}, "The run form, Closure: "),
    (daily.close_section, CLOSED | {"to_station": "Z"}, "The run form, Closure: "),
    (daily.close_section, CLOSED | {"time": "noonish"}, "The run form, Time: "),
    (plan, {"now": "after lunch"}, '"Now": is not a date with a time'),
    (daily.take_back, {"person": "Aoki Haru"}, "The run form, Person: no such absence"),
    (daily.take_back, {"override": "123456"}, "The run form, Override: no longer stands"),
    (issue, {"stage": "full", "issued_by": " "}, "The run form, Issued by: is empty"),
]


@pytest.mark.slow
def test_a_slip_is_refused_in_the_words_of_the_form(served):
    before = contents(served.out)
    for flow, fields, words in SLIPS:
        state = submit(flow, **fields)
        assert state.is_failed() and state.message.startswith(words), state.message
        assert "scenario.toml" not in state.message and " --" not in state.message
    assert contents(served.out) == before


@pytest.mark.parametrize(("file", "old"), [("stations.csv", "B,no"), ("scenario.toml", "2026-07-17")])
def test_a_run_that_a_file_fails_says_that_the_absence_was_not_kept(served, file, old):
    edit(served.scenario / file, old, old + "?")
    state = submit(daily.report_absence, duty="A-01", date=july(15))
    assert state.message.startswith(file)
    assert "did not keep what you entered: A-01 is absent" in state.message or "Nothing that you" in state.message


@pytest.mark.slow
def test_one_override_is_taken_back_and_the_other_stands(served):
    latest = served.out / "latest"
    sick = early_crew(latest, 16)
    assert submit(daily.report_absence, duty=sick, date="2026-07-16").is_completed()
    assert submit(daily.move_reopening, stage="full", date="2026-07-15").is_completed()
    assert f"{sick} is absent on 2026-07-16" in schema_of(PLAN)["properties"]["clear_overrides"]["description"]
    absence, moved = schema_of(FORMS[-2])["properties"]["override"]["enum"]
    assert submit(daily.take_back, override=moved).is_completed()
    assert schema_of(FORMS[-2])["properties"]["override"]["enum"] == [absence]
    assert early_crew(latest, 16) != sick and "2026-07-14,full" in (latest / "calendar.csv").read_text()


@pytest.mark.slow
def test_without_a_calendar_a_proposal_is_issued_as_its_page_says(planned, monkeypatch):
    serve(monkeypatch, planned.scenario, planned.out)
    with connected():
        assert submit(issue, stage="full", issued_by="Sato").is_completed()
        assert submit(daily.report_absence, duty="A-01", stage="full").name == "Proposed"
        as_told = {"run": read_history(planned.out)[0].run, "issued_by": "Sato"}
        assert 'use "Accept uncovered"' in submit(issue, **as_told).message
        assert "revision 2" in submit(issue, **as_told, accept_uncovered=True).message


@pytest.mark.slow
def test_of_two_people_away_on_one_date_the_one_who_is_named_comes_back(served):
    for person in ("Aoki Haru", "Doi Fuyu"):
        submit(daily.report_absence, person=person, date="2026-07-10", now="2026-07-09 12:00")
    assert read_history(served.out)[0].calendar.now.hour == 12
    assert submit(daily.take_back, person="doi fuyu").is_completed()
    assert [override.crew for override in find_served("tiny").overrides()] == ["Aoki Haru"]


@pytest.mark.slow
def test_a_section_that_closes_at_noon_gets_a_stage_of_its_own(served):
    state = submit(daily.close_section, **CLOSED, time="12:00", until="2026-07-16")
    assert state.is_completed(), state.message
    (closure,) = schema_of(FORMS[-2])["properties"]["override"]["enum"]
    assert "B – C" in closure and "12:00" in closure
    stages = dict(pl.read_csv(served.out / "latest/calendar.csv").select("date", "stage").rows())
    assert stages["2026-07-14"] == "full" != stages["2026-07-15"] == stages["2026-07-16"] != stages["2026-07-17"]


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", 'Use "Accept uncovered", or the form "issue plan" with "Withdraw". See --out and A--run.'),
        ("ja", "Use 「未充当を承知で交付」, or フォーム「issue plan」の「交付の取消」. See --out and A--run."),
    ],
)
def test_a_forms_run_speaks_of_fields_and_not_of_options(language, words):
    text = "Use --accept-uncovered, or `kouro issue --withdraw`. See --out and A--run."
    assert in_form_words(text, language) == text
    with started_by_form():
        assert in_form_words(text, language) == words


def test_each_flow_can_be_handed_to_the_process_of_its_run():
    assert [pickle.loads(cloudpickle.dumps(form.flow)).name for form in FORMS] == [form.flow.name for form in FORMS]
