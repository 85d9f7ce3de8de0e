"""`kouro edit` in real Chromium."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.support.browser import chromium
from tests.support.editing import IMG, T101, T102, T202, T203, add_spares, editing
from tests.support.runs import read_history

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api").expect
PATIENCE = 300_000  # milliseconds; a busy machine may have to compile the solver first


@pytest.fixture
def page(planned):
    """It comes after `planned`, since Playwright holds the event loop that Prefect needs."""
    add_spares(planned.scenario)
    yield from _page()


@pytest.fixture
def dated_page(dated):
    yield from _page()


def _page():
    expect.set_options(timeout=30_000)
    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        trouble = []
        context.on("weberror", lambda error: trouble.append(error.error))
        context.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        context.on("request", lambda request: "//127.0.0.1:" in request.url or trouble.append(request.url))
        yield context.new_page()
        assert trouble == []


def row(page, duty):
    return page.locator(f'.duty[data-duty="{duty}"]')


def trip(page, duty, number):
    return row(page, duty).locator(f'.grip[data-trip="{number}"]')


def drag(page, source, target):
    start, end = source.bounding_box(), target.bounding_box()
    page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
    page.mouse.down()
    page.mouse.move(end["x"] + end["width"] / 2, end["y"] + end["height"] / 2, steps=4)
    page.mouse.up()


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def test_from_a_first_move_to_an_issued_plan(page, planned):
    with editing(planned, "--stage", "full", "--port", "0") as (_, address):
        page.goto(address)
        drag(page, trip(page, "A-01", T101), row(page, "A-02"))
        expect(row(page, "A-02").locator("text.fault").first).to_contain_text("06:40 (limit: 15:00)")
        page.click("#issue")
        expect(page.locator("#issue-now")).to_be_disabled()
        press(page, "Escape Control+z")
        expect(page.locator("#verdict")).to_contain_text("every rule is kept")
        expect(page.locator(".duty.breached, .duty.changed")).to_have_count(0)

        trip(page, "A-01", T102).click()
        expect(page.locator(".hindered summary").first).to_contain_text("sign-on", ignore_case=True)
        page.click('.taker[data-taker="A-04"]')
        expect(trip(page, "A-04", T102)).to_be_visible()

        row(page, "A-03").locator(".label").click()
        page.get_by_role("button", name="Stand down").click()
        expect(page.locator("#tray button")).to_have_count(4)
        page.click("#repair")
        expect(page.locator("[data-change]").last).to_contain_text(IMG, timeout=PATIENCE)
        page.dblclick("#accept")
        expect(page.locator("#said")).to_contain_text("Accepted a repair")
        expect(page.locator("body")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#trouble")).to_be_hidden()

        page.reload()
        expect(row(page, IMG).locator(".grip")).to_have_count(4)
        expect(row(page, "A-03")).to_contain_text("Stood down")
        expect(page.locator("img")).to_have_count(0)
        page.click("#issue")
        page.fill("#issue-by", "佐藤")
        page.fill("#issue-reason", f"--fresh {IMG}")
        other = page.context.new_page()
        other.goto(address)
        press(other, "ArrowDown ArrowDown l")
        expect(other.locator("#said")).to_contain_text("Locked")
        other.close()
        page.click("#issue-now")
        expect(page.locator("#issue-result")).to_contain_text("press Issue again")
        page.click("#issue-now")
        expect(page.locator("#issue-result")).to_contain_text("Revision 1 is issued", timeout=PATIENCE)
        expect(page.locator("#standing")).to_contain_text("佐藤")
        expect(page.locator(".duty.changed")).to_have_count(0)
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Duty cards").click()
        expect(opened.value.locator("body")).to_contain_text(IMG)
        press(page, "Escape")
        page.click("#issue")
        expect(page.locator("#issue-result")).to_contain_text("nothing to issue")
        expect(page.locator("#issue-now")).to_be_disabled()

    run, duties = read_history(planned.out)[0], planned.out / "latest/full/duties.csv"
    assert (run.by, run.reason) == ("佐藤", f"--fresh {IMG}")
    assert IMG in duties.read_text("utf-8") and "A-03" not in duties.read_text("utf-8")
    subprocess.run([sys.executable, "-m", "kouro", "replay", run.run, "--out", planned.out], check=True, cwd=ROOT)
    if (checker := ROOT.parent / "shared/check_plan.py").exists():
        subprocess.run([sys.executable, checker, planned.scenario, "full", duties], check=True)


def test_the_page_says_why_it_has_no_answer_and_leaves_keys_to_an_input_method(page, planned):
    with editing(planned, "--stage", "full", "--port", "0") as (_, address):
        assert page.request.get(address.partition("token")[0]).status == 401
        page.goto(address)
        assert "token" not in page.url

        page.route("**/takers*", lambda route: route.abort(), times=1)
        trip(page, "A-01", T101).click()
        expect(page.locator("#takers")).to_contain_text("Kouro does not answer")
        page.get_by_role("button", name="Ask again").click()
        expect(page.locator(".taker").first).to_be_visible()
        row(page, "A-04").locator(".label").click()
        page.get_by_role("button", name="Stand down").click()
        expect(row(page, "A-04")).to_contain_text("Stood down")
        expect(page.get_by_role("button", name="Move to")).to_have_count(0)
        trip(page, "A-01", T101).click()
        press(page, "l")
        expect(page.locator("#takers")).to_contain_text("A-01 is locked")
        expect(page.locator("#takers")).not_to_contain_text("No duty can")

        press(page, "/ 9 9 9 Enter")
        expect(page.locator("#said")).to_have_text("No duty matches.")
        expect(page.locator("#search")).to_have_value("999")

        # The keys that convert and confirm "２０２" are the input method's. Only the Enter after them is the page's.
        page.fill("#search", "")
        browser, revision = page.context.new_cdp_session(page), page.evaluate("draft.view.revision")
        browser.send("Input.imeSetComposition", {"text": "２０２", "selectionStart": 3, "selectionEnd": 3})
        for key in ("d", "ArrowDown", "Backspace", "Enter"):
            browser.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": key, "windowsVirtualKeyCode": 229})
        browser.send("Input.insertText", {"text": "２０２"})
        browser.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
        expect(page.locator("#search")).to_be_focused()
        expect(page.locator("#search")).to_have_value("２０２")
        press(page, "Enter")
        expect(page.locator("#chosen-trips")).to_contain_text("202")
        assert page.evaluate("draft.view.revision") == revision


def test_an_issue_that_changes_the_next_date_says_so_and_the_confirmation_stays(dated_page, dated):
    page = dated_page
    with (dated.scenario / "base_duties.csv").open("a") as base_duties:
        base_duties.write("A-05,A,day,04:00,09:00\n")  # it can take the first train, which the night before works
    with editing(dated, "--date", "2026-07-15", "--port", "0") as (_, address):
        page.goto(address)
        row(page, "A-03").locator(".label").click()
        page.get_by_role("button", name="Stand down").click()
        expect(row(page, "A-03")).to_contain_text("Stood down")
        page.click("#issue")
        page.fill("#issue-by", "Sato")
        page.fill("#issue-reason", "sick")
        page.check("#issue-uncovered")
        page.click("#issue-now")
        expect(page.locator("#issue-result")).to_contain_text("Revision 1 is issued", timeout=PATIENCE)
        expect(page.locator("body")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#issue-result")).to_contain_text("It also changed the plan of 2026-07-16")
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="16 Jul").click()
        expect(opened.value.locator("body")).to_contain_text("A-05")
        press(page, "Escape")
        expect(page.locator("#standing")).to_contain_text("Sato")


def test_by_keyboard_alone_in_japanese_with_a_second_tab_and_a_kill(page, planned):
    with editing(planned, "--stage", "full", "--port", "0", "--language", "ja") as (process, address):
        page.goto(address)
        expect(page.locator("#repair")).to_have_text("自動修復")
        press(page, "ArrowDown ArrowRight Shift+End Delete")
        expect(page.locator("#verdict")).to_have_text("2トリップが未充当です。")
        expect(page.locator(".taker").first).to_be_visible()
        press(page, "w ArrowDown")
        expect(page.locator(".taker:focus")).to_contain_text("A-04")
        press(page, "Enter")
        expect(row(page, "A-04").locator(".grip")).to_have_count(2)
        press(page, "Control+z Control+z Control+y Control+y")
        expect(page.locator("#redo")).to_be_disabled()
        page.focus("#discard")  # as a click leaves it; Enter after an arrow must not press it
        press(page, "ArrowRight")
        expect(page.locator("#duty-chart")).to_be_focused()

        # This tab stops listening, as one in the background does, and then edits a draft that has moved on.
        page.route(
            "**/draft?known=*", lambda route: route.fulfill(json=None, body="null", content_type="application/json")
        )
        other = page.context.new_page()
        other.goto(address)
        press(other, "ArrowDown l")
        expect(row(other, "A-01")).to_contain_class("locked")
        press(page, "/ 2 0 2 Enter Shift+ArrowRight ArrowUp Enter")
        page.get_by_role("button", name="この状態に自分の操作を適用").click()
        expect(row(page, "A-01")).to_contain_class("locked")
        expect(trip(other, "A-02", T203)).to_be_visible()
        process.kill()
        expect(other.locator("#trouble")).to_contain_text("応答しません")

    with editing(planned, "--port", address.split(":")[2].split("/")[0]):
        expect(other.locator("#trouble")).to_be_hidden(timeout=PATIENCE)
        press(other, "Control+z")
        expect(trip(other, "A-03", T202)).to_be_visible()
