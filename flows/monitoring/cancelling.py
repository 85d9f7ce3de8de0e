"""An issue or a withdrawal is either cancelled or shown as done, whenever Cancel is pressed.

The run tags itself and then looks for a cancellation. The runner sees a cancellation and then looks for the tag. So
either the run stops before it writes, or the runner lets it finish.
"""

import signal
from contextlib import suppress
from uuid import UUID

from prefect import State
from prefect.client.orchestration import PrefectClient, SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter

from tasks.run.request import RunCancelled

TAKES_EFFECT = "takes effect"  # the tag of a run that it is too late to cancel


def is_cancelled(client: SyncPrefectClient, run: UUID) -> bool:
    state = client.read_flow_run(run).state
    return bool(state and (state.is_cancelling() or state.is_cancelled()))


def pass_last_chance(client: SyncPrefectClient, run: UUID) -> None:
    """Raises RunCancelled, or else the run can no longer be cancelled."""
    tags = [tag for tag in client.read_flow_run(run).tags if tag != TAKES_EFFECT]
    client.update_flow_run(run, tags=[*tags, TAKES_EFFECT])
    if is_cancelled(client, run):
        client.update_flow_run(run, tags=tags)
        raise RunCancelled
    # A work pool's runner knows nothing of the tag. Prefect restores its own handler when the flow ends.
    with suppress(ValueError):  # only the main thread may set one
        signal.signal(signal.SIGTERM, signal.SIG_IGN)


def overrule_cancellation(client: SyncPrefectClient, run: UUID, state: State) -> None:
    """Prefect lets a run that is being cancelled end in no other state, unless that is forced."""
    if is_cancelled(client, run):
        client.set_flow_run_state(run, State(type=state.type, name=state.name, message=state.message), force=True)


async def restore_finished(client: PrefectClient) -> None:
    """The UI forces its cancellation, also on a run that ended while the question was on the screen."""
    cancelled = {"tags": {"all_": [TAKES_EFFECT]}, "state": {"type": {"any_": ["CANCELLING", "CANCELLED"]}}}
    for run in await client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(cancelled)):
        states = await client.read_flow_run_states(run.id)
        for state in [state for state in states if state.is_completed() or state.is_failed()][-1:]:
            restored = State(type=state.type, name=state.name, message=state.message)
            await client.set_flow_run_state(run.id, restored, force=True)
