"""What a sentence runs against. metad knows a new schema at once, graphd a heartbeat later, storaged after two."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from .control import Control
from .errors import execution_error, semantic_error, storage_error
from .store import Label, Space, Store
from .values import Table, Value, Vid


@dataclass
class Session:
    store: Store
    control: Control
    space_name: str = ""

    def is_known(self, thing: Space | Label, heartbeats: int = 1) -> bool:
        return time.time() >= thing.created + heartbeats * self.control.heartbeat

    @property
    def space(self) -> Space:
        if self.space_name not in self.store.spaces:
            raise semantic_error("Space was not chosen.")
        return self.store.spaces[self.space_name]

    def label(self, name: str, kind: str | None = None) -> Label:
        label = self.space.labels.get(name)
        if label is None or kind not in (None, label.kind) or not self.is_known(label):
            if kind == "EDGE":
                raise execution_error(f"EdgeNotFound: EdgeName `{name}`")
            raise semantic_error(f"No schema found for `{name}'")
        if not self.is_known(label, heartbeats=2):
            raise storage_error(f"{label.kind.title()} not found.")
        return label

    def checked_vid(self, value: Value) -> Vid:
        vid_type = self.space.vid_type
        if type(value) is not (int if vid_type.kind == "int64" else bytes):
            raise execution_error(f"Wrong vertex id type: {value!r}")
        if isinstance(value, int):
            return value
        if len(value) > vid_type.detail:
            raise storage_error("The VID must be a 64-bit integer or a string fitting space vertex id length limit.")
        # Keys are padded with NULs, and read up to the first.
        return value.partition(b"\0")[0]


Sentence: TypeAlias = Callable[[Session], Table | None]
"""A parsed sentence, ready to run."""
