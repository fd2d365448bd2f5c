"""A property's type, and what storaged makes of a value for it: it rounds and cuts silently, as the real one does."""

import math
import struct
from dataclasses import dataclass

from .errors import storage_error
from .values import Empty, Geography, Temporal, Value

INTEGER_RANGES = {f"int{bits}": range(-(2 ** (bits - 1)), 2 ** (bits - 1)) for bits in (8, 16, 32, 64)}
INTEGER_RANGES["timestamp"] = range(9223372036 + 1)
LARGEST_FLOAT = 3.4028234663852886e38


@dataclass(frozen=True)
class Type:
    kind: str
    detail: int | str | None = None
    """The length of a fixed_string, or the shape of a geography."""

    def __str__(self) -> str:
        return self.kind if self.detail is None else f"{self.kind}({self.detail})"

    def stored(self, value: Value) -> Value:
        kind = self.kind
        if isinstance(value, bytes) and kind in ("string", "fixed_string"):
            return value if kind == "string" else cut(value, self.detail)
        if isinstance(value, int | float) and kind in INTEGER_RANGES and (kind != "timestamp" or type(value) is int):
            if not math.isfinite(value) or rounded(value) not in INTEGER_RANGES[kind]:
                raise storage_error("Out of range value.")
            return rounded(value)
        if type(value) in (int, float) and kind in ("float", "double"):
            if kind == "float" and abs(value) > LARGEST_FLOAT:
                raise storage_error("Out of range value.")
            return float(value) if kind == "double" else struct.unpack("f", struct.pack("f", value))[0]
        if isinstance(value, int) and kind == "bool":
            return bool(value)
        if isinstance(value, Temporal) and value.kind == kind:
            return value
        if isinstance(value, Geography) and kind == "geography" and self.detail in (None, value.shape):
            return value
        raise storage_error("The data type does not meet the requirements. Use the correct type of data.")


def rounded(number: float) -> int:
    return int(number) if isinstance(number, int) else int(math.copysign(math.floor(abs(number) + 0.5), number))


def cut(text: bytes, length: int) -> bytes:
    while 0 < length < len(text) and text[length] & 0xC0 == 0x80:
        length -= 1
    return text[:length].partition(b"\0")[0]


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    nullable: bool
    default: Value
    """Empty when there is none."""

    def stored(self, value: Value) -> Value:
        """An Empty value stands for a property that the sentence leaves out."""
        if isinstance(value, Empty):
            if isinstance(self.default, Empty) and not self.nullable:
                raise storage_error("The not null field doesn't have a default value.")
            value = None if isinstance(self.default, Empty) else self.default
        if value is None and not self.nullable:
            raise storage_error("The not null field cannot be null.")
        return None if value is None else self.type.stored(value)
