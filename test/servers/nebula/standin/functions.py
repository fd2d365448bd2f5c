"""The built-in functions of one argument."""

from collections.abc import Callable
from functools import partial

from . import literals
from .values import BAD_TYPE, Edge, Value, Vertex, encoded

MASK = 2**64 - 1


def murmur_hash_64a(data: bytes, seed: int = 0xC70F6907) -> int:
    multiplier = 0xC6A4A7935BD1E995
    state = (seed ^ len(data) * multiplier) & MASK
    whole = len(data) - len(data) % 8
    for start in range(0, whole, 8):
        word = int.from_bytes(data[start : start + 8], "little") * multiplier & MASK
        state = (state ^ (word ^ word >> 47) * multiplier & MASK) * multiplier & MASK
    if whole < len(data):
        state = (state ^ int.from_bytes(data[whole:], "little")) * multiplier & MASK
    state = (state ^ state >> 47) * multiplier & MASK
    state ^= state >> 47
    return state - 2**64 if state >= 2**63 else state


def converted(convert: Callable[[bytes], Value], value: Value) -> Value:
    try:
        return convert(value) if isinstance(value, bytes | int | float) else BAD_TYPE
    except ValueError:
        return None


def of(kind: type, function: Callable) -> Callable[[Value], Value]:
    return lambda value: function(value) if isinstance(value, kind) else None if value is None else BAD_TYPE


def properties(value: Value) -> Value:
    if isinstance(value, Vertex):
        return {name: item for props in value.tags.values() for name, item in props.items()}
    return value.props if isinstance(value, Edge) else BAD_TYPE


FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "date": partial(literals.temporal, "date"),
    "time": partial(literals.temporal, "time"),
    "datetime": partial(literals.temporal, "datetime"),
    "timestamp": literals.timestamp,
    "duration": literals.duration,
    "st_geogfromtext": literals.geography,
    "tofloat": partial(converted, float),
    "tointeger": partial(converted, int),
    "hash": lambda value: value if type(value) is int else of(bytes, murmur_hash_64a)(value),
    "abs": of(int, abs),
    "id": of(Vertex, lambda vertex: vertex.vid),
    "tags": of(Vertex, lambda vertex: [encoded(name) for name in vertex.tags]),
    "src": of(Edge, lambda edge: edge.src),
    "dst": of(Edge, lambda edge: edge.dst),
    "rank": of(Edge, lambda edge: edge.rank),
    "type": of(Edge, lambda edge: encoded(edge.name)),
    "properties": properties,
}
