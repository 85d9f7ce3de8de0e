"""One real `kouro serve`, with a password and a webhook, used through Chromium and through its API."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.conftest import ROOT
from tests.support.browser import chromium
from tests.support.runs import contents, edit, read_history, summary
from tests.support.scenarios import SCENARIO, write_scenario
from tests.support.service import PATIENCE, environment, eventually, is_alive, listening, serving, webhook

pytestmark = pytest.mark.slow

PASSWORD = "open sesame"
ODD_STAGE = "<img src=x onerror=alert(1)> [a](b) | {x}"
ODD_SCENARIO = "山陰 50%/{x}"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    odd = SCENARIO.replace('"tiny"', f'"{ODD_SCENARIO}"').replace('"first"', f'"{ODD_STAGE}"')
    scenarios = [
        write_scenario(folder / "tiny", scenario=SCENARIO.replace('"first"', f'"{ODD_STAGE}"')),
        write_scenario(folder / "odd", scenario=odd),
        shutil.copytree(ROOT / "config/demo", folder / "demo"),
    ]
    demo = folder / "demo" / "scenario.toml"  # its stages alone are work enough
    demo.write_text(demo.read_text("utf-8").partition("[calendar]")[0], "utf-8")
    for module in ("tasks", "flows", "config"):  # the user's own, which no process of the service may import
        (folder / f"{module}.py").write_text("raise SystemExit(__file__)")
    variables = {"KOURO_PASSWORD": PASSWORD}
    with (
        webhook() as (hook, posted),
        serving(folder, *scenarios, "--out", "out", "--webhook", hook, **variables) as one,
    ):
        one.posted = posted
        yield one


@pytest.fixture
def page():
    with chromium() as browser:
        context = browser.new_context(
            viewport={"width": 1280, "height": 1440},
            timezone_id="Asia/Tokyo",
            http_credentials={"username": "planner", "password": PASSWORD},
        )
        context.set_default_timeout(PATIENCE * 1000 / 5)
        yield context.new_page()


def pick(page, field, option):
    page.get_by_role("button", name=f"Select {field}", exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_role("listbox").wait_for(state="hidden")


def photograph(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png")


def test_a_planner_fills_in_the_form_and_opens_the_report(page, service):
    trouble, out = [], service.folder / "out/tiny"
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("response", lambda answer: answer.url.startswith((service.url, "blob:")) or trouble.append(answer.url))
    page.goto(next(line.split()[-1] for line in service.output.splitlines() if "Run form" in line))
    page.locator("input[type=password]").fill(PASSWORD)
    page.keyboard.press("Enter")

    pick(page, "Effort", "quick")
    pick(page, "Objective", "shortest")
    page.get_by_role("button", name="Add item").first.click()
    pick(page, "Stage", "full")
    page.get_by_role("button", name="Date", exact=True).click()
    page.get_by_placeholder("yyyy-MM-dd").fill("2026-08-27")
    page.keyboard.press("Escape")
    pick(page, "Unavailable duties", "A-01")
    page.get_by_role("textbox", name="Reason").fill("The bridge is a week late, and the crew of A-01 is cut off.")
    page.get_by_role("textbox", name="Requested by").fill("Control room")
    photograph(page, "run-form")
    page.get_by_role("button", name="Submit").click()
    page.get_by_role("link", name="View run").click()

    page.wait_for_url("**/flow-run/*")
    run = service.api.ended(page.url.split("/")[-1].split("?")[0])
    assert (run["name"], run["state_type"], run["state_name"]) == ("tiny: all stages", "COMPLETED", "Uncovered")
    page.get_by_text("Uncovered", exact=True).first.wait_for()
    photograph(page, "run")
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text("summary-tiny").click()
    page.get_by_role("heading", name="Uncovered trips").wait_for()
    page.get_by_role("cell", name=ODD_STAGE, exact=True).wait_for()  # the UI draws tables later than headings
    photograph(page, "summary")
    page.get_by_role("link", name=f"Open the report of stage {ODD_STAGE}").wait_for()
    page.get_by_role("link", name="Open the report of stage full").click()
    page.wait_for_url("**/full/report.html")
    assert "A-03" in page.locator("body").inner_text()
    photograph(page, "report")
    with page.expect_download() as workbook:
        page.locator("a[href='duties.xlsx']").first.click()
    assert workbook.value.path().read_bytes() == (out / "latest/full/duties.xlsx").read_bytes()
    assert not trouble

    (stored,) = read_history(out)
    assert (stored.by, stored.reason[:10], stored.overrides[0].objective) == (
        "Control room",
        "The bridge",
        "shortest",
    )
    assert [summary(out, "full")[key] for key in ("date", "effort", "uncovered")] == ["2026-08-27", "quick", 1]
    (told,) = eventually(lambda: [post for post in service.posted if post["event"] == "kouro.trips.uncovered"])
    assert (told["stage"], told["uncovered"], told["run"], told["report"]) == ("full", 1, stored.run, page.url)


def test_one_link_signs_in_to_the_forms_and_the_reports(service):
    form = next(line.split()[-1] for line in service.output.splitlines() if "To move a reopening" in line)
    assert PASSWORD not in service.output.replace("+", " ")
    with chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE * 1000 / 5)
        page.goto(f"{form}?token={PASSWORD}")
        page.get_by_text("The stage whose date moves.").wait_for()
        assert page.url == form
        assert page.goto(f"{service.url}/reports/").status == 200
        page.get_by_role("heading", name="tiny").wait_for()


def test_all_listens_on_loopback_and_asks_for_the_password(service):
    assert listening(service.process) == {"127.0.0.1"}
    with httpx.Client(base_url=service.url, trust_env=False, timeout=PATIENCE) as stranger:
        assert stranger.post("/api/flow_runs/filter").status_code == 401
        assert stranger.get("/reports/tiny/latest/index.html").status_code == 401
        assert stranger.get("/edit/tiny/").status_code == 401
        assert stranger.get("/api/health", headers={"Origin": "http://other.example"}).status_code == 403


def test_refused_input_fails_the_run_in_the_words_of_the_command_line(service, cli):
    edit(service.folder / "odd/stations.csv", "B,no,no", "B,perhaps,no")
    deployment = next(
        one for one in service.api.post("/deployments/filter") if one["parameters"]["scenario"] == ODD_SCENARIO
    )
    run = service.api.plan(deployment["name"], stages=["full"])
    printed = cli("validate", service.folder / "odd").err
    edit(service.folder / "odd/stations.csv", "B,perhaps,no", "B,no,no")
    assert (run["name"], run["state_type"]) == (f"{ODD_SCENARIO}: full", "FAILED")
    assert "perhaps" in run["state"]["message"]
    assert f"error: {run['state']['message']}\n" in printed
    assert "Traceback" not in service.api.log(run["id"])
    (told,) = eventually(lambda: [post for post in service.posted if post["event"] == "kouro.run.failed"])
    assert (told["scenario"], told["error"]) == (ODD_SCENARIO, run["state"]["message"])


def test_a_what_if_from_the_form_leaves_latest_alone_and_the_form_follows_the_files(service):
    latest, heard = contents(service.folder / "out/tiny/latest"), len(service.posted)
    edit(service.folder / "tiny/base_duties.csv", "A-02", "A-22")
    eventually(lambda: "A-22" in str(service.api.deployment("tiny")["parameter_openapi_schema"]), "the new form")
    run = service.api.plan("tiny", stages=["full"], what_if=True, clear_overrides=True)
    assert (run["name"], run["state_name"]) == ("tiny: full (what-if)", "Completed")
    assert service.api.artifact(run["id"], "progress")["data"] == 100
    link = service.api.artifact(run["id"], "markdown")["data"].split("full](")[1].split(")")[0]
    assert httpx.get(link, auth=("", PASSWORD), trust_env=False, timeout=PATIENCE).status_code == 200
    assert (contents(service.folder / "out/tiny/latest"), len(service.posted)) == (latest, heard)


def solving(service, name):
    """The run of this name, once its solver is at work."""
    (run,) = eventually(lambda: service.api.runs(name={"any_": [name]}, state={"type": {"any_": ["RUNNING"]}}))
    eventually(lambda: "after" in (service.api.artifact(run["id"], "progress") or {}).get("description", ""))
    return run["id"]


def test_cancel_stops_the_solver(service):
    service.api.start("paper-size", stages=["a"], effort="thorough")
    run = solving(service, "paper-size: a")
    solver = max(service.process.children(), key=lambda child: child.create_time())
    service.api.cancel(run)
    assert service.api.ended(run)["state_type"] == "CANCELLED"
    eventually(lambda: not is_alive(solver), "the solver's end")
    assert not list(service.folder.glob("out/paper-size/artifacts/solve/*"))


def test_a_run_from_the_command_line_shows_in_the_ui_and_can_be_cancelled_there(service):
    command = service.command("plan", "demo", "--stage", "a", "--method", "paper", "--out", "elsewhere")
    run = solving(service, "paper-size: a")
    service.api.cancel(run)
    text = command.communicate(timeout=PATIENCE)[0]
    assert (command.returncode, "The run was cancelled" in text, "Traceback" in text) == (1, True, False), text
    assert service.api.ended(run)["state_type"] == "CANCELLED"


def test_a_work_pool_runs_what_prefect_yaml_deploys(service, tmp_path):
    shutil.copy(ROOT / "prefect.yaml", tmp_path)
    variables = environment(
        PREFECT_API_URL=f"{service.url}/api",
        PREFECT_API_AUTH_STRING=PASSWORD,
        PREFECT_HOME=str(tmp_path / "prefect"),
        KOURO_SCENARIOS=str(write_scenario(tmp_path / "pooled", scenario=('"tiny"', '"pooled"'))),
        KOURO_OUT=str(tmp_path / "out"),
    )

    def prefect(arguments):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *arguments.split()]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 0, done.stdout + done.stderr

    worker = "worker start --pool kouro --type process --run-once"
    prefect(worker)  # the first one makes the pool
    prefect("deploy --all")
    run = service.api.start("kouro", stages=["first"], effort="quick")
    prefect(worker)
    assert service.api.ended(run)["state_name"] == "Completed", service.api.log(run)
    assert summary(tmp_path / "out", "first")["uncovered"] == 0


def test_ctrl_c_stops_all_even_while_a_run_is_solving(service):
    service.api.start("paper-size", stages=["a"], effort="thorough")
    solving(service, "paper-size: a")
    service.stop()
    assert not list(service.folder.glob("out/paper-size/artifacts/solve/*"))
