"""A run's page in the Prefect UI: its log, progress bar and summary; and its Cancel button."""

import logging
import time
from contextlib import suppress
from contextvars import ContextVar
from uuid import UUID

import httpx
from prefect import State, get_client, get_run_logger
from prefect.client.schemas.actions import ArtifactCreate, ArtifactUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run

from data_contracts.failures import Failure
from data_contracts.messages import Language, msg, say
from data_contracts.problems import InputRefused
from data_contracts.solution import Progress, activity
from flows.monitoring import cancelling
from flows.monitoring.events import slug
from flows.monitoring.form_words import in_form_words
from tasks.run.proposals import in_short
from tasks.run.request import COMPILE, WAIT, Observer, PlanResult, RunCancelled
from tasks.run.summary import as_text, headline, run_summary

SKIPPED = "Skipped"  # the state of a scheduled run that found the one before it still at work

_ASK_SECONDS = 2
_LOG_SECONDS = 5
_language: ContextVar[Language] = ContextVar("language", default="en")  # a run's tasks and subflows inherit it
_UNHEARD = (httpx.HTTPError, ObjectNotFound)  # a server that is away is no reason to lose a plan


def on_page(text: str) -> str:
    """The text in the language of the current run."""
    return in_form_words(say(text, _language.get()), _language.get())


class RunPage(Observer):
    """Make it inside the scenario's flow. It passes all that it hears on to another observer."""

    def __init__(self, scenario: str, other: Observer, language: Language) -> None:
        _language.set(language)
        context = FlowRunContext.get()
        assert context and context.flow_run
        self.scenario, self.log, self._run, self._other = scenario, get_run_logger(), context.flow_run, other
        self._client = get_client(sync_client=True)  # the flow's own, which is open
        self.warnings: dict[str, None] = {}
        self.stages, self._settled = 1, 0
        self.issuing = self._committed = False
        self._bar: UUID | None = None
        self._asked = time.monotonic()
        self._logged: dict[str, float] = {}

    def on_step(self, stage: str | None, step: str) -> None:
        self._other.on_step(stage, step)
        doing = activity(step)
        text = msg("common.of_stage", stage=stage, text=doing) if stage else msg("page.step", doing=doing)
        self.log.info("%s", on_page(text))
        if step in ("solve", COMPILE, WAIT):  # the others are brief
            self._draw_bar(text)

    def on_progress(self, stage: str, progress: Progress) -> None:
        self._other.on_progress(stage, progress)
        self.check_cancelled()
        if progress.seconds - self._logged.get(stage, 0) >= _LOG_SECONDS:
            self._logged[stage] = progress.seconds
            text = msg("page.progress", stage=stage, seconds=progress.seconds, progress=progress)
            self.log.info("%s", on_page(text))
            self._draw_bar(text)

    def on_warning(self, message: str) -> None:
        self._other.on_warning(message)
        if message not in self.warnings:
            self.warnings[message] = None
            self.log.warning("%s", on_page(message))

    def on_undelivered(self, message: str) -> None:
        """The plans stand, so the terminal only warns. On the page it is an error: nobody else has been told."""
        self._other.on_warning(message)
        self.log.error("%s", on_page(message))

    def on_settled(self, stage: str) -> None:
        self._other.on_settled(stage)
        self._settled += 1
        if self._bar:
            self._draw_bar(msg("page.done", settled=self._settled, stages=self.stages))

    def check_cancelled(self) -> None:
        """A runner stops its own runs by a signal. A run from the command line, or a stage's, has to ask."""
        if time.monotonic() - self._asked < _ASK_SECONDS:
            return
        with suppress(*_UNHEARD):
            for run in {self._run.id, UUID(flow_run.id)}:
                if cancelling.is_cancelled(self._client, run):
                    raise RunCancelled
        self._asked = time.monotonic()

    def on_commit(self) -> None:
        """A planning run may still be cancelled after this. An issue or a withdrawal may not."""
        with suppress(*_UNHEARD):
            if self.issuing and not self._committed:
                cancelling.pass_last_chance(self._client, self._run.id)
                self._committed = True
            elif not self.issuing and cancelling.is_cancelled(self._client, self._run.id):
                raise RunCancelled

    def ending(self, state: State) -> State:
        """The run ends in this state, even if Cancel was pressed after its last chance."""
        if self._committed:
            with suppress(*_UNHEARD):
                cancelling.overrule_cancellation(self._client, self._run.id, state)
        return state

    def show(self, result: PlanResult, links: dict[str, str], url: str | None) -> None:
        """The log comes first on the page, so it has the gist too."""
        if result.calendar and self._bar:  # its plans settle all at once
            self._settled = self.stages = 1
            self._draw_bar(headline(result))
        if result.uncovered:
            self.log.warning("%s", on_page(msg("page.uncovered", n=result.uncovered)))
        for proposal in result.proposals:
            self.log.warning("%s", on_page(in_short(proposal)))
        for stage, link in links.items():
            self.log.info("%s", on_page(msg("page.report", stage=stage, link=link)))
        summary = ArtifactCreate(
            key=f"summary-{slug(self.scenario)}",
            type="markdown",
            data=on_page(run_summary(result, self.warnings, links, url, _language.get())),
            description=as_text(on_page(headline(result))),
            flow_run_id=self._run.id,
        )
        with suppress(*_UNHEARD):
            self._client.create_artifact(summary)

    def repeats(self, failure: str) -> bool:
        """Whether a schedule started this run, and the one before it failed in the same words."""
        if not self._run.auto_scheduled:
            return False
        ended = {"type": {"any_": ["COMPLETED", "FAILED"]}, "name": {"not_any_": [SKIPPED]}}
        earlier = FlowRunFilter.model_validate({"deployment_id": {"any_": [self._run.deployment_id]}, "state": ended})
        with suppress(*_UNHEARD):
            last = self._client.read_flow_runs(flow_run_filter=earlier, sort=FlowRunSort.END_TIME_DESC, limit=1)
            return any(run.state and run.state.message == on_page(failure) for run in last)
        return False

    def _draw_bar(self, text: str) -> None:
        bar = {"data": 100 * self._settled / max(1, self.stages), "description": as_text(on_page(text))}
        with suppress(*_UNHEARD):
            if self._bar:
                self._client.update_artifact(self._bar, ArtifactUpdate.model_validate(bar))
            else:
                place = {"key": f"progress-{slug(self.scenario)}", "type": "progress", "flow_run_id": self._run.id}
                self._bar = self._client.create_artifact(ArtifactCreate.model_validate(bar | place)).id


def _plainly(record: logging.LogRecord) -> bool:
    """Prefect logs every exception with its traceback, also one whose message says all; and each task's end."""
    failure = record.exc_info[1] if record.exc_info else None
    if isinstance(failure, InputRefused | Failure):
        record.msg, record.args, record.exc_info = "%s", (on_page(str(failure)),), None
    return record.name != "prefect.task_runs" or record.getMessage() != "Finished in state Completed()"


for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(_plainly)
