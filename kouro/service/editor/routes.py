"""The editor's routes, below /edit/SCENARIO/. The query names the plan and the language."""

import datetime
import secrets
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from pydantic import Field, StrictInt
from starlette.exceptions import HTTPException
from starlette.routing import Mount

from data_contracts.failures import explain
from data_contracts.messages import Language, listed, msg
from data_contracts.model import Model
from data_contracts.problems import InputRefused
from kouro.service.editor.editors import Editors, NotServed
from kouro.service.editor.gate import Gate, language_of, refusal
from kouro.service.editor.issuing import IssuedView, IssueForm, confirmation, run_issue
from kouro.service.editor.page import editor_page, plans_page
from tasks.edit.basis import editable_plans
from tasks.edit.editor import Editor, EditorState
from tasks.edit.edits import Edit, EditConflict, EditRefused
from tasks.edit.suggestions import suggest
from tasks.edit.views import DraftView, Presenter, TakersView
from tasks.report.words import Words
from tasks.store.artifacts import Damaged
from tasks.store.out import Store

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'"
_NOT_KEPT = {"Cache-Control": "no-store"}
# By the first kind that fits. 424: the scenario's files or the output folder cannot be read as they now are.
_STATUSES = {EditConflict: 409, EditRefused: 400, NotServed: 404, InputRefused: 424, Damaged: 424, OSError: 507}


class AtRevision(Model):
    revision: str


class EditRequest(AtRevision):
    edit: Edit


class TakersRequest(AtRevision):
    trips: Annotated[tuple[StrictInt, ...], Field(min_length=1, max_length=500)]


class RepairView(Model):
    status: Literal["none", "running", "done", "failed"]
    text: str
    preview: DraftView | None = None


@dataclass(frozen=True)
class Visit:
    editor: Editor
    words: Words

    def shown(self, state: EditorState) -> Presenter:
        return Presenter(state, self.words)


def _visit(request: Request, name: str, stage: str | None = None, date: datetime.date | None = None) -> Visit:
    editors: Editors = request.app.state.editors
    editor = editors.open(name, stage, date)
    request.state.language = language_of(request, editors.setup.language or editor.language)
    return Visit(editor, Words(request.state.language))


Visiting = Annotated[Visit, Depends(_visit)]
router = APIRouter(prefix="/{name}")


@router.get("/")
def page(request: Request, name: str, stage: str | None = None, date: datetime.date | None = None) -> HTMLResponse:
    """The chart; or the list of plans, if none is named or this one cannot be opened."""
    if not (stage or date):
        return _plans(request, name, None)
    try:
        visit = _visit(request, name, stage, date)
        state = visit.editor.state()
    except (InputRefused, Damaged) as refused:
        return _plans(request, name, str(refused))
    language, nonce = visit.words.language, secrets.token_urlsafe()
    other = dict(request.query_params) | {"language": "ja" if language == "en" else "en"}
    links = {"plans": f"?language={language}", "other_language": f"?{urlencode(other)}"}
    view = visit.shown(state).whole().model_copy(update={"repairing": visit.editor.repair is not None})
    policy = {"Content-Security-Policy": f"{_POLICY}; script-src 'nonce-{nonce}'"}
    return HTMLResponse(editor_page(state, view, language, links, nonce), headers=policy | _NOT_KEPT)


@router.get("/draft")
def draft(visit: Visiting, response: Response, known: str = "", horizon: int | None = None) -> DraftView | None:
    """Null if the page already knows this revision, judged at this horizon."""
    response.headers.update(_NOT_KEPT)
    state = visit.editor.state()
    return None if (state.revision, state.bench.data.terms.horizon) == (known, horizon) else visit.shown(state).whole()


@router.get("/duties.csv")
def download(visit: Visiting) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="duties.csv"'} | _NOT_KEPT
    return Response(visit.editor.state().csv(), media_type="text/csv", headers=headers)


@router.post("/edits")
def edit(visit: Visiting, asked: EditRequest) -> DraftView:
    before, after = visit.editor.edit(asked.revision, asked.edit)
    return visit.shown(after).since(before)


@router.post("/takers")
def takers(visit: Visiting, asked: TakersRequest) -> TakersView:
    state = visit.editor.state(asked.revision)
    return visit.shown(state).takers(*suggest(state.bench, state.plan, asked.trips))


@router.post("/repair")
def start_repair(visit: Visiting, asked: AtRevision) -> RepairView:
    visit.editor.start_repair(asked.revision)
    return repair(visit)


@router.get("/repair")
def repair(visit: Visiting) -> RepairView:
    state, running, words = visit.editor.state(), visit.editor.repair, visit.words
    if running is None or running.revision != state.revision:
        return RepairView(status="none", text=words("editor.no_repair"))
    if running.failure:
        return RepairView(status="failed", text=words.say(running.failure))
    if running.step is None:
        progress = running.progress
        return RepairView(status="running", text=words("editor.progress", doing=str(progress), n=progress.seconds))
    if not running.step.duties:
        short = bool(state.plan.verdict.uncovered)
        return RepairView(status="none", text=words("editor.no_better_plan" if short else "editor.nothing_to_repair"))
    preview = visit.shown(state).preview(state.after(running.step))
    text = words("editor.repair_changes", n=len(running.step.duties), result=preview.headline)
    return RepairView(status="done", text=text, preview=preview)


@router.delete("/repair")
def drop_repair(visit: Visiting) -> None:
    visit.editor.drop_repair()


@router.post("/repair/accept")
def accept_repair(visit: Visiting, asked: AtRevision) -> DraftView:
    before, after = visit.editor.accept_repair(asked.revision)
    return visit.shown(after).since(before)


@router.post("/issue")
def issue(request: Request, name: str, visit: Visiting, form: IssueForm) -> IssuedView:
    target, words = visit.editor.target, visit.words
    hand_out = partial(run_issue, target, form, words.language, request.app.state.editors.setup)
    before, after = visit.editor.issue(form.revision, form.accept_uncovered, hand_out)
    return confirmation(target, before.basis, after.basis, words, quote(f"/reports/{name}/latest"))


def _plans(request: Request, name: str, trouble: str | None) -> HTMLResponse:
    editors: Editors = request.app.state.editors
    served = editors.served(name)
    plans, usual = editable_plans(Store(served.out))
    words = Words(language_of(request, editors.setup.language or usual))

    dated = any(date for dates in plans.values() for date in dates)

    def link(stage: str, date: datetime.date | None) -> tuple[str, str]:
        query = urlencode({"date": date} if date else {"stage": stage})
        name = words.dates([date]) if date else words("editor.open_repeating" if dated else "editor.open")
        return name, f"?{query}&language={words.language}"

    groups = [
        (words("common.stage", stage=stage), [link(stage, one) for one in dates]) for stage, dates in plans.items()
    ]
    html = plans_page(served.name, groups, trouble or (None if plans else msg("editor.no_plans")), words.language)
    return HTMLResponse(html, 424 if trouble else 200, {"Content-Security-Policy": _POLICY} | _NOT_KEPT)


def _refuse(request: Request, error: Exception) -> Response:
    language: Language = getattr(request.state, "language", None) or language_of(request, "en")
    if isinstance(error, RequestValidationError):
        places = listed(".".join(map(str, fault["loc"]))[:80] for fault in error.errors()[:5])
        return refusal(422, msg("editor.malformed", places=places), language)
    if isinstance(error, HTTPException):
        text = msg("editor.malformed", places="body") if error.status_code == 400 else error.detail
        return refusal(422 if error.status_code == 400 else error.status_code, text, language)
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)
    return refusal(status, explain(error) if status >= 500 else str(error), language)


def editor_route(editors: Editors) -> Mount:
    app = FastAPI(openapi_url=None)  # its pages of documentation would load from outside
    for kind in (*_STATUSES, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _refuse)
    app.state.editors = editors
    app.include_router(router)
    return Mount("/edit", Gate(app, editors.setup.password))
