"""What a planner can ask of a draft. Trips go by their number in the stage's TRIPS."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt, StrictStr

from data_contracts.model import Model


class Move(Model):
    kind: Literal["move"] = "move"
    trips: Annotated[tuple[StrictInt, ...], Field(min_length=1, max_length=500)]
    to: StrictStr | None  # None for the tray of uncovered trips


class SwapTails(Model):
    """The trip's duty and the other exchange all that they work from that trip on."""

    kind: Literal["swap"] = "swap"
    trip: StrictInt
    to: StrictStr


class DutyEdit(Model):
    """`refill` finds the duty's deadheads anew, and `restore` makes it what it is in the plan in force."""

    kind: Literal["stand_down", "refill", "restore"]
    duty: StrictStr


class LockEdit(Model):
    """Nothing changes a locked duty. A crew that was stood down is locked, and is taken up by unlocking it."""

    kind: Literal["lock"] = "lock"
    duties: Annotated[tuple[StrictStr, ...], Field(min_length=1)]
    locked: StrictBool


class DraftEdit(Model):
    """`discard` goes back to the plan in force, and can be undone."""

    kind: Literal["undo", "redo", "discard"]


class CatchUp(Model):
    """Carry the draft over to the inputs and the plan in force as they now are."""

    kind: Literal["catch_up"] = "catch_up"
    theirs: tuple[StrictStr, ...] = ()  # of the duties that both sides changed, those to take from the plan in force


PlanEdit = Move | SwapTails | DutyEdit | LockEdit
Edit = Annotated[PlanEdit | DraftEdit | CatchUp, Field(discriminator="kind")]


class EditRefused(Exception):
    """An edit that changed nothing. The message says why."""


class EditConflict(EditRefused):
    """The request was made for a draft, inputs or a plan in force that have changed since."""
