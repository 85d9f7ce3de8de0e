"""Who may reach the service, and what of the disk. The guards run before a stand-in for Prefect's routes."""

import socket
import stat
from urllib.parse import urlsplit

import pytest
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from data_contracts.failures import Failure
from data_contracts.problems import InputRefused
from flows.runtime.home import prefect_home
from kouro.service.guard import MOST_BYTES, Guard
from kouro.service.reports import reports_route
from kouro.service.site import Site

HERE = "http://127.0.0.1:4200"


@pytest.fixture
def out(tmp_path):
    for name in ("out/latest/index.html", "out/runs/1/plans/第1 #/report.html", "out/store.json", "private.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(name, encoding="utf-8")
    (tmp_path / "out/latest/link.txt").symlink_to(tmp_path / "private.txt")
    return tmp_path / "out"


def client(out, password=None, public_url=None):
    async def stream(websocket):
        await websocket.accept()
        await websocket.send_text("event")

    api = [Route("/api", lambda _: PlainTextResponse("done"), methods=["POST"]), WebSocketRoute("/events", stream)]
    app = Starlette(routes=[reports_route({"山陰": out}, password), *api])
    return TestClient(Guard(app, Site("127.0.0.1", 4200, password, public_url)), base_url=HERE)


def test_a_report_is_served_in_an_origin_of_its_own(out):
    answer = client(out).get("/reports/山陰/runs/1/plans/第1%20%23/report.html")
    assert answer.text == "out/runs/1/plans/第1 #/report.html"
    assert answer.headers["content-security-policy"].startswith("sandbox ")
    assert "allow-same-origin" not in answer.headers["content-security-policy"]


@pytest.mark.parametrize("path", ["", "runs/1/plans/index.html"])
def test_the_overview_is_that_of_the_plans_in_force(out, path):
    assert client(out).get(f"/reports/山陰/{path}").text == "out/latest/index.html"


def test_the_reports_are_listed_and_one_without_a_plan_says_so(out):
    assert 'href="/reports/%E5%B1%B1%E9%99%B0/"' in client(out).get("/reports/").text
    assert client(out, "sesame").get("/reports/").status_code == 401
    (out / "latest/index.html").unlink()
    assert "has no plan yet" in client(out).get("/reports/山陰/").text
    assert "まだ計画がありません" in client(out).get("/reports/", headers={"Accept-Language": "ja,en"}).text


@pytest.mark.parametrize(
    "path",
    [
        "山陰/store.json",
        "山陰/latest",
        "山陰/latest/link.txt",
        "山陰/latest/%2e%2e/store.json",
        "山陰/latest/%2e%2e%2f%2e%2e%2fprivate.txt",
        "山陰/latest/..%5c..%5cprivate.txt",
        "山陰/{private}",
        "山陰/latest/%00",
        "山陰/latest/" + "x" * 5000,
        "%2e%2e/private.txt",
        "other/latest/index.html",
    ],
    ids=lambda path: path[:40],
)
def test_nothing_but_published_plans_is_served(out, path):
    assert client(out).get(f"/reports/{path.format(private=out.parent / 'private.txt')}").status_code == 404


def test_reports_need_the_password_where_there_is_one(out):
    browser, path = client(out, "open:sesame"), "/reports/山陰/latest/index.html"
    for headers in ({}, {"Authorization": "Basic ???"}, {"Authorization": "Bearer open:sesame"}):
        answer = browser.get(path, headers=headers)
        assert (answer.status_code, answer.headers["www-authenticate"][:5]) == (401, "Basic")
    assert browser.get(path, auth=("anyone", "wrong")).status_code == 401
    assert browser.get(path, auth=("anyone", "open:sesame")).status_code == 200
    assert browser.get(path, auth=("open", "sesame")).status_code == 200


def test_a_site_that_is_given_no_password_makes_one_that_only_its_owner_can_read(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir(0o755)
    monkeypatch.setenv("KOURO_HOME", str(home))
    site = Site("127.0.0.1", 0).checked()
    assert len(site.password) >= 32 and Site("127.0.0.1", 0).checked().password == site.password
    assert (home / "password").read_text() == site.password
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (home, home / "prefect", home / "password")]
    assert modes == [0o700, 0o700, 0o600]
    assert site.signing_in(f"{site.url}/edit/a/?stage=b") == f"{site.url}/edit/a/?stage=b&token={site.password}"
    assert site.signing_in("https://prefect.example/") == "https://prefect.example/"
    chosen = Site("127.0.0.1", 0, "sesame").checked()
    assert "sesame" not in chosen.signing_in(f"{chosen.url}/")


def test_a_home_among_other_files_keeps_its_mode(out, monkeypatch):
    out.chmod(0o755)
    monkeypatch.setenv("KOURO_HOME", str(out))
    assert [stat.S_IMODE(path.stat().st_mode) for path in (prefect_home(), out)] == [0o700, 0o755]


def test_the_link_signs_in_and_leaves_the_password_out_of_the_address(out):
    browser, path = client(out, "sesame"), "/reports/山陰/runs/1/plans/第1%20%23/report.html"
    assert browser.get(f"{path}?token=wrong").status_code == browser.get(path).status_code == 401
    answer = browser.get(f"{path}?a=1&token=sesame")
    assert (answer.status_code, urlsplit(str(answer.url)).query) == (200, "a=1")
    assert browser.get(path).status_code == 200
    assert "sesame" not in str(dict(browser.cookies))
    other = client(out, "another")
    other.cookies = browser.cookies
    assert other.get(path).status_code == 401


def test_a_request_past_the_limit_is_refused(out):
    assert client(out).post("/api", content=bytes(MOST_BYTES + 1)).status_code == 413


@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:4201", "null"])
def test_another_sites_page_can_neither_act_nor_listen(out, origin):
    assert client(out).post("/api", headers={"Origin": origin}).status_code == 403
    with (
        pytest.raises(WebSocketDisconnect),
        client(out).websocket_connect("ws://127.0.0.1:4200/events", headers={"Origin": origin}),
    ):
        pass


def test_its_own_pages_and_scripts_are_let_in(out):
    assert client(out).post("/api").text == "done"
    assert (
        client(out).post("/api", headers={"Origin": "http://localhost:4200", "Host": "localhost:4200"}).text == "done"
    )
    proxied = client(out, "sesame", "https://kouro.example/")
    assert proxied.post("/api", headers={"Origin": "https://kouro.example"}).text == "done"
    with client(out).websocket_connect("ws://127.0.0.1:4200/events", headers={"Origin": HERE}) as events:
        assert events.receive_text() == "event"


@pytest.mark.parametrize("host", ["other.example:4200", "127.0.0.1.other.example", "[broken"])
def test_without_a_password_only_loopbacks_names_are_answered(out, host):
    assert client(out).post("/api", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 403


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (Site("0.0.0.0", 0), "needs a password"),
        (Site("", 0), "needs a password"),
        (Site("127.0.0.1", 0, public_url="https://kouro.example"), "needs a password"),
        (Site("127.0.0.1", 0, "sesame", "https://kouro.example/plans"), "with no path"),
        (Site("127.0.0.1", 0, "sesame", "http://[broken"), "not the address of a site"),
        (Site("127.0.0.1", 0, "開けごま"), "ASCII"),
    ],
)
def test_an_unsafe_site_is_refused_before_it_listens(site, words):
    with pytest.raises(InputRefused, match=words):
        site.checked()


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Failure, match="is in use"):
        Site("127.0.0.1", taken.getsockname()[1]).checked()
