"""A draft whose inputs or plan in force have changed under it, and how the two sides are merged, duty by duty."""

from collections.abc import Collection
from dataclasses import dataclass

from tasks.duties.trips import Duties, changed, duties_of, duties_table, with_changes
from tasks.edit.draft import Draft
from tasks.edit.workbench import Workbench
from tasks.verify.in_force import amending


@dataclass(frozen=True)
class Drift:
    """All its duties have their vehicles' names of today."""

    inputs_changed: bool
    base: Duties  # the plan that the draft started from
    draft: Duties
    ours: Duties  # the draft's changes to the base
    theirs: Duties  # the changes that the plan in force has had since
    is_in_force: bool  # the draft has been issued

    @property
    def clashes(self) -> list[str]:
        return [duty for duty, activities in self.ours.items() if self.theirs.get(duty, activities) != activities]

    def merged(self, give_way: Collection[str]) -> Duties:
        """Where both sides changed a duty it stays ours, unless it is one of `give_way`."""
        taken = {duty: new for duty, new in self.theirs.items() if duty not in self.ours or duty in give_way}
        return with_changes(self.draft, taken)


def drift_of(draft: Draft, bench: Workbench, inputs: str) -> Drift | None:
    base, duties, inputs_changed = draft.base.duties, draft.duties, draft.base.inputs != inputs
    if not inputs_changed and base == bench.in_force:
        return None
    if inputs_changed:
        base, duties = (duties_of(amending(bench.data, duties_table(plan)).in_force) for plan in (base, duties))
    ours, theirs = changed(base, duties), changed(base, bench.in_force)
    return Drift(inputs_changed, base, duties, ours, theirs, is_in_force=bool(ours) and duties == bench.in_force)
