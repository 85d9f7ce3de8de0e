"""The pages in real Chromium, with no network."""

import re
from dataclasses import replace
from itertools import combinations

import pytest

from data_contracts import tables
from data_contracts.settings import Settings
from tasks.report import write_index, write_stage_reports
from tasks.report.edited import with_duties
from tasks.run.outputs import results
from tests.tasks.report.records import (
    BROKEN,
    FILES,
    FORMULA,
    IMG,
    SCRIPT,
    SHORT,
    awkward_record,
    make_record,
    write_files,
)
from tests.tasks.report.tods_rules import check_tods


def drawn(record, out, language="en"):
    write_stage_reports(record, out / record.stage, language)
    write_index([record], out, language)
    return out / record.stage


def shown_duties(page):
    return page.locator(".duty:visible .label").all_inner_texts()


def check_figures(page, record):
    shown = page.locator("[data-figure]").evaluate_all("all => all.map(one => [one.dataset.figure, one.dataset.value])")
    summary = results(record.verdict.figures, record.solution.search)
    assert len(shown) >= 6 and all(float(value) == summary[name] for name, value in shown)
    for name in "trips", "uncovered", "work_days", "deadheads":
        assert page.inner_text(f"[data-figure={name}]") == f"{summary[name]:,}"


def check_each_trip_once(page, record):
    worked = page.evaluate("plan.duties.flatMap(duty => duty.steps).filter(s => s.kind == 'work').map(s => s.trip)")
    uncovered = page.locator("#uncovered tr[data-trip]").evaluate_all("rows => rows.map(row => +row.dataset.trip)")
    assert sorted(worked + uncovered) == list(range(record.verdict.figures.trips))


def check_no_labels_overlap(page):
    page.locator("#duties").scroll_into_view_if_needed()
    page.wait_for_selector(".duty text")
    boxes = page.locator(".duty text").evaluate_all("all => all.map(one => one.getBoundingClientRect().toJSON())")
    for one, other in combinations(boxes, 2):
        assert one["top"] != other["top"] or one["right"] <= other["left"] or other["right"] <= one["left"]


def check_one_card_to_a_page(page, cards):
    assert (
        page.locator(".card").count()
        == len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))
        == cards
    )
    assert page.locator(".lines").evaluate_all("all => all.every(one => one.scrollWidth <= one.clientWidth + 1)")


def test_filter_search_zoom_and_select(record, tmp_path, open_page):
    page = open_page(drawn(record, tmp_path) / "report.html")
    assert shown_duties(page) == ["A-01", "A-03", "C-01"]
    page.select_option("#depot-filter", "C")
    assert shown_duties(page) == ["C-01"]
    page.select_option("#depot-filter", "")
    page.select_option("#kind-filter", "Overnight")
    assert shown_duties(page) == ["A-03"]
    page.select_option("#kind-filter", "")
    for text, duties in ("１０２", ["A-01", "C-01"]), ("nothing", []), ("a-03", ["A-03"]):
        page.fill("#search", text)
        assert shown_duties(page) == duties

    bar = page.locator("[data-duty=A-03] rect.work").first
    width = bar.bounding_box()["width"]
    page.click("#duties [data-zoom='2']")
    assert bar.bounding_box()["width"] == pytest.approx(2 * width, rel=0.05)

    page.click("[data-duty=A-03]")
    assert "Dinner" in page.inner_text("#details")
    page.locator("#diagram").scroll_into_view_if_needed()
    page.wait_for_selector("#train-diagram path.lit[data-trip]", state="attached")
    assert page.locator("#train-diagram path.lit[data-trip]").count() == 4
    page.keyboard.press("Escape")
    assert page.is_hidden("#details")


def test_the_diagram_finds_a_train_and_a_click_means_the_nearest(tmp_path, open_page):
    close = "V3,301,local,A,,07:02\nV3,301,local,B,07:32,07:33\nV3,301,local,C,08:02,\n"
    write_files(tmp_path, normal=FILES["normal"] + close)
    page = open_page(drawn(make_record(tmp_path), tmp_path / "out") / "report.html")
    page.locator("#diagram").scroll_into_view_if_needed()
    for train, tip in ("101", "101\nA 07:00 → C 08:00\nA-01"), ("301", "301\nA 07:02 → C 08:02\nUncovered"):
        page.fill("#diagram-search", train)
        page.wait_for_selector("path.sought", state="attached")
        x, y = page.locator("path.sought").evaluate(
            "line => { const at = line.getPointAtLength(20).matrixTransform(line.getScreenCTM()); return [at.x,at.y] }"
        )
        page.mouse.click(x, y)
        assert page.inner_text(".tip") == tip
        assert page.input_value("#duty-choice") == ("A-01" if train == "101" else "")


def test_after_back_a_filter_shows_what_is_applied(record, tmp_path, open_page):
    stage = drawn(record, tmp_path)
    for name, parts, link in ("cards", ".card:visible", ".toolbar a"), ("report", ".duty:visible", ".files a"):
        page = open_page(stage / f"{name}.html")
        page.select_option("#depot-filter", "C")
        page.locator(link).first.click()
        page.go_back()
        page.wait_for_timeout(100)  # the browser restores its controls after the page has loaded
        assert page.locator(parts).count() == {"": 3, "C": 1}[page.input_value("#depot-filter")]


def test_a_plan_with_no_bound_shows_no_gap(record, tmp_path):
    search = record.solution.search.model_copy(update={"lower_bound": 0})
    stage = drawn(replace(record, solution=replace(record.solution, search=search)), tmp_path)
    pages = (stage / "report.html").read_text("utf-8"), (tmp_path / "index.html").read_text("utf-8")
    assert "Nothing is proven" in pages[0] and "Not proven" in pages[1]
    assert not any(">100.0%<" in page or "100.0% at most" in page for page in pages)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_answer_and_the_uncovered_trips(folder, tmp_path, open_page, language):
    record = make_record(folder, plan=SHORT, reasons=[(1, "no_crew_left", None, "All are busy.", "Add one.")])
    extra = tables.frame(tables.BASE_DUTIES, [("C-02", "C", "day", 28_800, 90_000)])
    record = replace(record, solution=replace(record.solution, extra_duties=extra))
    page = open_page(drawn(record, tmp_path, language) / "report.html")
    assert page.inner_text(".paste").strip() == "C-02,C,day,08:00,25:00"
    assert page.locator("#uncovered a[href='extra_duties.csv']").count() == 1
    check_figures(page, record)
    check_each_trip_once(page, record)
    assert {"en": "Add one.", "ja": "基本行路を追加"}[language] in page.inner_text("#uncovered")
    page.click("#uncovered [data-locate]")
    page.wait_for_selector("#train-diagram path.uncovered[data-trip='1']")
    check_figures(open_page(tmp_path / "index.html"), record)


def test_breaches_are_marked_in_the_chart_and_on_the_card(folder, tmp_path, open_page):
    plan = [*BROKEN, "Z-99 work 1 V9 X 00:05 Y 00:30"]
    stage = drawn(make_record(folder, plan=plan, edited=True), tmp_path)
    page = open_page(stage / "report.html")
    assert page.locator(".duty.breached .label").all_inner_texts() == ["A-03", "Z-99"]
    page.click("#breaches a:has-text('A-03')")
    page.wait_for_selector("[data-duty=A-03] rect.breach")
    assert "Continuity" in page.inner_text("#details")
    assert "Not to be worked" in open_page(stage / "cards.html").inner_text("[data-duty=A-03]")


def test_a_plan_without_duties(folder, tmp_path, open_page):
    record = make_record(folder, plan=[])
    check_each_trip_once(open_page(drawn(record, tmp_path) / "report.html"), record)


def test_names_appear_as_typed(tmp_path, open_page):
    stage = drawn(awkward_record(tmp_path / "scenario"), tmp_path)
    page = open_page(stage / "report.html")
    assert shown_duties(page) == [FORMULA, IMG, SCRIPT]
    check_no_labels_overlap(page)
    page.locator(".duty").nth(1).click()
    assert f"{IMG} → {SCRIPT}" in page.inner_text("#details")
    page.locator("#diagram").scroll_into_view_if_needed()
    page.wait_for_selector("#train-diagram .station")
    assert page.locator("#train-diagram .station").all_text_contents() == [IMG, FORMULA, SCRIPT]
    for path in stage / "report.html", stage / "cards.html", stage / "bookings.html", tmp_path / "index.html":
        page = open_page(path)
        assert IMG in page.title() and SCRIPT in page.inner_text("body") and page.locator("img").count() == 0


def test_a_long_trip_id_is_labelled_by_its_end(tmp_path, open_page):
    write_files(tmp_path, normal=FILES["normal"].replace(",101,", ",airport-line-weekday-outbound-101,"))
    page = open_page(drawn(make_record(tmp_path), tmp_path / "out") / "report.html")
    page.wait_for_selector("[data-duty=A-01] text")
    assert "…101" in page.locator("[data-duty=A-01] text").all_text_contents()


def test_cards_print_one_to_a_page(record, tmp_path, open_page):
    check_one_card_to_a_page(open_page(drawn(record, tmp_path, "ja") / "cards.html"), 3)


def test_the_overview_shows_each_stages_track(folder, record, tmp_path, open_page):
    write_index([record, make_record(folder, "first", [], folder="first #1")], tmp_path, "en")
    page = open_page(tmp_path / "index.html")
    links = page.locator(".timeline a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert links == ["first%20%231/report.html", "full/report.html"]
    first, full = page.locator(".map").all()
    assert first.locator(".closed").all_text_contents() == ["B–C"]
    assert (full.locator(".closed").count(), full.locator(".reopened").count()) == (0, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "stage", "language"),
    [("paper-size", "c", "en"), ("metro-north", "first", "en"), ("fukuoka", "first", "ja")],
)
def test_real_timetables(shared, tmp_path, open_page, scenario, stage, language):
    from solver.solve import solve

    record = make_record(shared / "scenarios" / scenario, stage, [])
    record = with_duties(record, solve(record.data, Settings(effort="quick")).duties)
    folder = drawn(record, tmp_path, language)
    page = open_page(folder / "report.html")
    check_figures(page, record)
    check_each_trip_once(page, record)
    check_no_labels_overlap(page)

    workloads = record.verdict.workloads
    duty, depot = workloads.select("duty", "depot").row(-1)
    page.select_option("#depot-filter", depot)
    assert set(shown_duties(page)) == set(workloads.filter(depot=depot)["duty"])
    vehicle, start = record.solution.duties.filter(duty=duty, activity="work").select("vehicle", "start").row(0)
    page.fill("#search", record.data.trips.filter(vehicle=vehicle, start=start)["trains"][0][0])
    assert duty in shown_duties(page) and len(shown_duties(page)) < 8
    page.click(f"[data-duty='{duty}']")
    assert page.inner_text("#details h3") == duty

    check_one_card_to_a_page(open_page(folder / "cards.html"), workloads.height)
    check_tods(folder / "tods")
