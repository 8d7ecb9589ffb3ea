"""The steps that can be undone, and a what-if beside them. Each is on disk before it is shown."""

import json

from .changes import with_change
from .first_format import FirstScenario, migrated
from .scenario import Scenario, Upload
from .standing import Desk, Standing
from .store import Index, Store

MOST_STEPS = 200
"""That can be undone."""


class History:
    def __init__(self, store: Store) -> None:
        self._store, self._desk, self._index = store, Desk(store), store.load()
        steps = [*self._index.history, *filter(None, [self._index.trial])]
        self.files = {file.blob for blob in steps for file in self._files_of(blob)}
        """Those that any step held when the board was started."""
        store.keep_only([*steps, *self.files])
        self.standing = self._last_of(self._index.history)
        self.trial = self._loaded(self._index.trial) if self._index.trial else None
        if self.trial and self.trial.scenario.change is None:  # the first format stored none
            self.trial = with_change(self.standing, self.trial, self.trial.scenario.step)

    @property
    def can_undo(self) -> bool:
        return bool(self._index.history)

    @property
    def named(self) -> str | None:
        return self._index.named

    def _files_of(self, blob: str) -> list[Upload]:
        stored = json.loads(self._store.get(blob))
        return [Upload(**file) for file in stored.get("sources", stored)["files"]]

    def _loaded(self, blob: str) -> Standing:
        if "format" in json.loads(content := self._store.get(blob)):
            return Standing(self._desk, Scenario.model_validate_json(content))
        return migrated(self._desk, FirstScenario.model_validate_json(content))

    def _last_of(self, steps: list[str]) -> Standing:
        return self._loaded(steps[-1]) if steps else Standing(self._desk, Scenario())

    def _put(self, standing: Standing) -> str:
        return self._store.put(standing.scenario.model_dump_json().encode())

    def _save(self, **changes: object) -> None:
        index = Index.model_validate(self._index.model_dump(exclude={"format"}) | changes)
        self._store.save(index)
        for blob in {*self._index.history, self._index.trial} - {*index.history, index.trial, None}:
            self._store.discard(str(blob))
        self._index = index

    def add(self, standing: Standing) -> None:
        """Take a further step. It ends any what-if."""
        self._save(history=[*self._index.history, self._put(standing)][-MOST_STEPS:], trial=None)
        self.standing, self.trial = standing, None

    def amend(self, standing: Standing, steps: int = 1) -> None:
        """Put a standing in place of the last steps."""
        history = self._index.history[:-steps]
        self._save(history=[*history, self._put(standing)] if standing.scenario.sources.files else history)
        self.standing = standing

    def before_the_last(self) -> Standing:
        """Return what the last step was taken from."""
        return self._last_of(self._index.history[:-1])

    def set_trial(self, trial: Standing | None) -> None:
        self._save(trial=trial and self._put(trial))
        self.trial = trial

    def set_named(self, blob: str) -> None:
        self._save(named=blob)
