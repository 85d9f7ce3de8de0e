"""A request that meets a locked database."""

import pytest
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route
from starlette.testclient import TestClient

from kouro.service import retrying


@pytest.mark.parametrize(("locked", "status"), [(0, 200), (2, 200), (3, 503)])
def test_it_is_repeated_with_its_body_but_not_for_ever(monkeypatch, locked, status):
    monkeypatch.setattr(retrying, "_ATTEMPTS", 3)
    bodies = []

    async def write(request):
        bodies.append(await request.body())
        if len(bodies) <= locked:
            raise RuntimeError("database is locked")
        return Response(b"done")

    handlers = {Exception: lambda *_: Response(status_code=503)}  # as Prefect has it
    app = retrying.Retrying(Starlette(routes=[Route("/", write, methods=["POST"])], exception_handlers=handlers))
    answer = TestClient(app, raise_server_exceptions=False).post("/", content=b"form")
    assert (answer.status_code, answer.content) == (status, b"done" * (status == 200))
    assert bodies == [b"form"] * min(locked + 1, 3)
