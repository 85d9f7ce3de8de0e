"""A run's hold on the output folder."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from tasks.run.request import WAIT, Observer
from tasks.store.out import Store


class Access:
    """Until `claim`, the folder is left as it was found."""

    def __init__(self, store: Store, what_if: bool, observer: Observer, stack: ExitStack) -> None:
        self.store, self._observer, self._stack = store, observer, stack
        self._needs_turn = not what_if

    def claim(self, scenario: str) -> None:
        self.store.claim(scenario)
        if self._needs_turn:
            self._needs_turn = False
            self._stack.enter_context(self.store.turn(lambda: self._observer.on_step(None, WAIT)))


@contextmanager
def accessing(store: Store, scenario: str, what_if: bool, observer: Observer) -> Iterator[Access]:
    store.check_owner(scenario)
    created = [folder for folder in (store.root / ".tmp", store.root, *store.root.parents) if not folder.exists()]
    try:
        with ExitStack() as stack:
            access = Access(store, what_if, observer, stack)
            if store.owner() is not None:
                access.claim(scenario)  # before the input is read: whoever publishes last has then read it last
            yield access
    finally:
        if not store.root.is_dir() or store.owner() is None:
            for folder in created:
                with suppress(OSError):
                    folder.rmdir()
