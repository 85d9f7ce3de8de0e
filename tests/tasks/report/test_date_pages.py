"""A calendar's page for each date, in real Chromium."""

import re
from dataclasses import replace

import pytest

from data_contracts.calendar_record import IssueEvent
from tasks.calendar import load_calendar
from tasks.report.dated import BY_DATE
from tests.support.calendars import CREWS, SHUTTLE, july, make_calendar, planned_record
from tests.support.exports import CASES
from tests.tasks.report.calendars import NOON, check_date_pages, draw, issued, open_date, table, with_proposal
from tests.tasks.report.records import ANN


@pytest.fixture(scope="module")
def latest(sick, tmp_path_factory):
    record = issued(sick, [july(10), july(11)], "Ito", before=issued(sick, [july(8), july(9)]))
    return draw(record, tmp_path_factory.mktemp("latest"), plans=["a-eve", sick.plan.dates["plan"][3]])


def test_each_date_shows_what_the_verifier_finds(sick, latest, open_page):
    check_date_pages(open_page, latest, sick)


def test_a_train_after_midnight_has_the_crew_of_the_next_date(tmp_path, open_page):
    record = planned_record(load_calendar(CASES / "morning-of-night-train"))
    check_date_pages(open_page, draw(record, tmp_path, plans=record.plan.plans), record)
    assert ["29:15", "A-02 (next day's)"] in [
        row[2:6:3] for row in table(open_date(open_page, tmp_path, july(10)), "trains")
    ]
    card = open_page(tmp_path / record.plan.dates.filter(date=july(11))["plan"].item() / "cards.html")
    assert "05:15" in card.inner_text("[data-duty=A-02] .lines")


def test_the_calendar_opens_a_date_that_names_last_nights_absence(latest, open_page):
    page = open_page(latest / "index.html")
    page.click("[data-date='2026-07-11'] a")
    assert page.inner_text(".shown .verdict") == "1 of 4 trips has no crew."
    assert page.inner_text(".shown .absences") == "N1 (day 2) Di"
    assert "by Ito on Tue 7 Jul 2026 at 13:00 (UTC). Reason: Reason 2" in page.inner_text(".shown dd.issued")
    assert "holiday, after weekday" in page.inner_text(".shown .differences")
    with page.expect_event("load"):
        page.click(".shown [rel=next]")
    assert page.inner_text(".shown h1") == "Sun 12 Jul 2026" and "Not issued" in page.inner_text(".shown dd.issued")


def test_one_box_finds_a_train_a_duty_or_a_person(latest, open_page):
    page = open_date(open_page, latest, july(9))
    for text, trains, people in ("ｔ１", ["T1"], ["Di"]), ("n1", ["T1", "T4"], ["Di", "Cy"]), ("cy", ["T4"], ["Cy"]):
        page.fill("#find", text)
        assert ([row[0] for row in table(page, "trains")], [row[1] for row in table(page, "crews")]) == (trains, people)
    page.fill("#find", ANN)
    assert [row[:2] for row in table(page, "crews")] == [["D1", ANN]] and page.locator("main b").count() == 0
    page.fill("#find", "nobody")
    assert page.inner_text("#found").startswith("No such train")


def test_last_nights_card_has_both_its_dates_and_one_dates_bookings_print(latest, open_page):
    page = open_date(open_page, latest, july(9), find="N1")
    page.evaluate("window.print = () => {}")
    page.click("#print-bookings")
    page.emulate_media(media="print")
    assert page.is_visible("#bookings") and page.is_visible(".shown h1") and page.is_hidden("#trains")
    page.emulate_media(media="screen")
    page.locator("#crews a").first.click()
    assert page.locator(".day").all_inner_texts() == ["Day 1 Wed 8 Jul 2026", "Day 2 Thu 9 Jul 2026"]


def test_cards_say_for_which_dates_each_revision_and_each_relief_holds(tmp_path, open_page):
    trains = "V1 B 08:00 A 09:00", "V1 A 09:10 B 10:00", "V1 B 10:10 A 11:00", "V1 A 20:00 B 21:00"
    crews = "D1 A day 08:30 12:00", "N1 A overnight 17:00 08:20", "N2 A overnight 17:00 08:20"
    absences = [f"{day} N{1 + (day != 9)}" for day in range(6, 12)]
    record = planned_record(
        make_calendar({"a": (7, trains)}, 11, crews, absences=absences, transfers=["A B 40"], week=("weekday",) * 7)
    )
    name = record.plan.dates.filter(date=july(10))["plan"].item()
    page = open_page(draw(issued(record, [july(7), july(8)]), tmp_path, plans=[name]) / name / "cards.html")
    notes, revision = page.locator("[data-duty=D1] .work .notes").first, page.locator(".revision").first
    assert "Relieve N2 (day 2) (on Fri 10 Jul)" in notes.inner_text() and "N1 (day 2) (on other" in notes.inner_text()
    assert revision.inner_text().splitlines() == [
        "Tue 7 Jul to Wed 8 Jul: Revision 1",
        "Fri 10 Jul to Sat 11 Jul: Not issued",
    ]
    for day, relief, label in (10, "N2", "Not issued"), (8, "N1", "Revision 1"):
        page.select_option("#date-filter", str(july(day)))
        assert (notes.inner_text().strip(), revision.inner_text()) == (f"Relieve {relief} (day 2)", label)


def test_an_eve_draws_each_day_on_its_own_track_and_dates_a_morning_duty_by_its_morning(tmp_path, open_page):
    stages = {"a": (9, ["V1 A 10:00 A 11:00"]), "b": (11, ["V1 A 06:00 B 07:00", "V1 B 07:30 A 08:30"])}
    crews = "D1 A day 09:00 14:00", "N1 A overnight 17:00 09:00"
    record = planned_record(make_calendar(stages, 11, crews, roster=["10 Cy N1", "10 Bob D1"]))
    eve = record.plan.plans["b-eve"]
    morning = eve.solution.duties.filter(duty="N1")
    assert morning["day"].to_list() == [2, 2]
    draw(record, tmp_path, plans=["b-eve"])
    assert open_page(tmp_path / "b-eve/cards.html").inner_text("[data-duty=N1] .dates") == "Sat 11 Jul 2026"
    assert open_page(tmp_path / BY_DATE / "crews/Cy.html").inner_text(".schedule td") == "Sat 11 Jul 2026"
    lines = open_page(tmp_path / "b-eve/report.html").evaluate("plan.lines.map(line => [line.title, line.runs.length])")
    assert lines == [["Day 2: Sat 11 Jul 2026", 2]]


def test_while_a_proposal_waits_no_date_of_it_looks_good(calendar, sick, tmp_path, open_page):
    record = with_proposal(issued(calendar, [july(day) for day in range(8, 13)]), sick, [july(9), july(10)])
    page = open_page(draw(record, tmp_path) / "index.html")
    tones = page.locator("[data-date]").evaluate_all("cells => cells.map(cell => cell.classList[0])")
    assert tones[:5] == ["good", "waiting", "waiting", "waiting", "good"]
    assert page.inner_text("#calendar h2") == "An amendment waits to be issued for 2 dates."
    [stand_in] = sick.plan.duties()[july(9)].filter(start=36_000)["duty"]
    thursday, friday = page.locator(".alarm .dates li").all_inner_texts()
    assert f"call 1 crew: {stand_in}." in thursday and "No crew needs to be called" in friday
    links = page.locator(".alarm .dates li a:last-child").evaluate_all(
        "links => links.map(link => link.getAttribute('href'))"
    )
    assert links == [f"../proposed/{sick.plan.dates['plan'][n]}/amendments.html?date={july(8 + n)}" for n in (1, 2)]
    page = open_date(open_page, tmp_path, july(10))
    assert "no longer fits" in page.inner_text(".shown .verdict.waiting")
    assert "T1, from B, Sat 11 Jul 07:00" in page.inner_text(".shown .left")
    assert table(page, "trains")[-1][5] == "N1 (absent)"
    assert "last night's duties" in open_date(open_page, tmp_path, july(11)).inner_text(".shown .verdict.waiting")


def test_the_overview_lists_issues_and_withdrawals_in_the_calendars_zone(calendar, tmp_path):
    zoned = replace(calendar.data, calendar=calendar.data.calendar.model_copy(update={"time_zone": "Asia/Tokyo"}))
    record = issued(replace(calendar, data=zoned), [july(8), july(9)])
    withdrawal = IssueEvent("run-2", "Ito", "Too early", NOON, {july(9): 1}, withdrawn=True)
    page = (draw(replace(record, log=(*record.log, withdrawal)), tmp_path) / "index.html").read_text("utf-8")
    text = " ".join(re.sub("<.*?>", " ", page.partition('id="issues"')[2].partition("</section>")[0]).split())
    assert "Tue 7 Jul 2026 21:00 (Asia/Tokyo) Withdrawn Thu 9 Jul: Revision 1 Ito Too early run-2" in text
    assert "Issued Wed 8 Jul to Thu 9 Jul: Revision 1 Call sheet · Book and cancel Sato Reason 1 run-1" in text


def test_a_year_of_dates_holds_each_timetable_once_a_month(tmp_path):
    data = make_calendar({"a": (9, SHUTTLE)}, 9, CREWS, transfers=["A B 40"], week=("weekday",) * 7)
    data = replace(data, calendar=data.calendar.model_copy(update={"until": july(8).replace(year=2027)}))
    pages = list((draw(planned_record(data), tmp_path) / BY_DATE / "dates").iterdir())
    assert len(pages) == 13 and max(page.read_text("utf-8").count('"stations":["') for page in pages) == 1


def test_another_run_leaves_the_bytes_of_what_it_did_not_change(calendar, tmp_path):
    later = replace(calendar, run="20260702-090000-ffff", inputs={"absences.csv": "ab" * 32})
    one, other = (draw(record, tmp_path / record.run, plans=["a"]) for record in (calendar, later))
    files = [path.relative_to(one) for path in one.rglob("*") if path.is_file()]
    differing = {file.name for file in files if (one / file).read_bytes() != (other / file).read_bytes()}
    assert differing == {"index.html", "README.txt"}


def test_a_phone_shows_the_whole_width_of_each_page(latest, open_page):
    plan = [f"{name}.html" for name in ("index", "a-eve/report", "a-eve/cards", "a-eve/bookings")]
    by_date = [f"{BY_DATE}/{name}.html" for name in ("dates/2026-07", "crews/Bob", "issues/run-1/suppliers")]
    right_edges = "all => all.map(one => one.getBoundingClientRect().x + one.scrollWidth)"
    for name in *plan, *by_date:
        page = open_page(latest / name)
        page.set_viewport_size({"width": 390, "height": 800})
        assert max(page.locator("html, .month, .stacked, .card").evaluate_all(right_edges)) <= 390, name
