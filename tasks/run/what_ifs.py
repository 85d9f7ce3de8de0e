"""Adopting a what-if: the same run is made in earnest, and finds every plan that it needs already solved."""

from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from tasks.ledger import Ledger
from tasks.run.request import Observer, PlanRequest, checked_name
from tasks.run.snapshot import Snapshot
from tasks.store import history
from tasks.store.manifest import WhatIf
from tasks.store.out import Store


def what_if_of(request: PlanRequest) -> WhatIf | None:
    """What the history keeps of a what-if's request."""
    name = checked_name(request.name, request.what_if, "--name")
    fields = request.model_dump(include=set(WhatIf.model_fields)) | {"name": name}
    return WhatIf.model_validate(fields) if request.what_if else None


def adopting(request: PlanRequest, store: Store, ledger: Ledger, snapshot: Snapshot, observer: Observer) -> PlanRequest:
    """The request with the overrides and settings of the what-if that it adopts, if it names one."""
    if request.adopt is None:
        return request
    run = history.find_run(store, request.adopt)
    if run.asked is None:
        raise InputRefused.of(str(store.root), "", "what_if.not_one", found=request.adopt)
    if run.run < (ledger.run or "") or run.inputs != snapshot.inputs:
        observer.on_warning(msg("what_if.overtaken", name=request.adopt))
    standing = {override.id for override in ledger.overrides}
    asked = dict(run.asked) | {"take_back": tuple(one for one in run.asked.take_back if one in standing), "name": None}
    settings = run.settings.model_copy(update={"threads": request.settings.threads})
    reason = request.reason or msg("what_if.adopted", name=request.adopt)
    return request.model_copy(update={**asked, "settings": settings, "reason": reason})
