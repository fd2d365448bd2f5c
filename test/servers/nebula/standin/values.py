"""Values as the stand-in holds them, and as Thrift sends them. Strings are bytes, and NULL is None."""

from dataclasses import dataclass
from typing import TypeAlias

from nebula3.common import ttypes


@dataclass(frozen=True)
class BadNull:
    """What a function gives for an argument that it cannot use."""

    kind: int


BAD_DATA = BadNull(ttypes.NullType.BAD_DATA)
BAD_TYPE = BadNull(ttypes.NullType.BAD_TYPE)


@dataclass(frozen=True)
class Empty:
    pass


@dataclass(frozen=True)
class Temporal:
    kind: str
    fields: tuple[int, ...]
    """In the order of the kind's Thrift struct."""


@dataclass(frozen=True)
class Geography:
    shape: str
    rings: tuple[tuple[tuple[float, float], ...], ...]


@dataclass
class Vertex:
    vid: "Vid"
    tags: dict[str, "Props"]


@dataclass
class Edge:
    src: "Vid"
    dst: "Vid"
    rank: int
    name: str
    props: "Props"


@dataclass
class Path:
    src: Vertex
    edge: Edge
    dst: Vertex


Vid: TypeAlias = bytes | int
Value: TypeAlias = (
    bool | int | float | bytes | BadNull | Empty | Temporal | Geography | Vertex | Edge | Path | list | dict | None
)
Props: TypeAlias = dict[str, Value]


@dataclass
class Table:
    columns: list[str]
    rows: list[list[Value]]


TEMPORAL_STRUCTS = {
    "date": ("dVal", ttypes.Date),
    "time": ("tVal", ttypes.Time),
    "datetime": ("dtVal", ttypes.DateTime),
    "duration": ("duVal", ttypes.Duration),
}
SCALAR_FIELDS = {bool: "bVal", int: "iVal", float: "fVal", bytes: "sVal"}


def encoded(name: str) -> bytes:
    return name.encode("utf-8", "surrogateescape")


def wire_props(props: Props) -> dict[bytes, ttypes.Value]:
    return {encoded(name): wire_value(value) for name, value in props.items()}


def wire_vertex(vertex: Vertex) -> ttypes.Vertex:
    tags = [ttypes.Tag(encoded(name), wire_props(props)) for name, props in vertex.tags.items()]
    return ttypes.Vertex(wire_value(vertex.vid), tags)


def wire_geography(geography: Geography) -> ttypes.Geography:
    rings = [[ttypes.Coordinate(x, y) for x, y in ring] for ring in geography.rings]
    if geography.shape == "point":
        return ttypes.Geography(ptVal=ttypes.Point(rings[0][0]))
    if geography.shape == "linestring":
        return ttypes.Geography(lsVal=ttypes.LineString(rings[0]))
    return ttypes.Geography(pgVal=ttypes.Polygon(rings))


def wire_value(value: Value) -> ttypes.Value:
    if field := SCALAR_FIELDS.get(type(value)):
        return ttypes.Value(**{field: value})
    match value:
        case None:
            return ttypes.Value(nVal=ttypes.NullType.__NULL__)
        case BadNull(kind):
            return ttypes.Value(nVal=kind)
        case Temporal(kind, fields):
            field, struct = TEMPORAL_STRUCTS[kind]
            return ttypes.Value(**{field: struct(*fields)})
        case Geography():
            return ttypes.Value(ggVal=wire_geography(value))
        case Vertex():
            return ttypes.Value(vVal=wire_vertex(value))
        case Edge(src, dst, rank, name, props):
            ends = wire_value(src), wire_value(dst)
            return ttypes.Value(eVal=ttypes.Edge(*ends, 1, encoded(name), rank, wire_props(props)))
        case Path(src, edge, dst):
            direction = 1 if edge.src == src.vid else -1
            step = ttypes.Step(wire_vertex(dst), direction, encoded(edge.name), edge.rank, wire_props(edge.props))
            return ttypes.Value(pVal=ttypes.Path(wire_vertex(src), [step]))
        case list():
            return ttypes.Value(lVal=ttypes.NList([wire_value(item) for item in value]))
        case dict():
            return ttypes.Value(mVal=ttypes.NMap(wire_props(value)))
    return ttypes.Value()


def wire_table(table: Table) -> ttypes.DataSet:
    rows = [ttypes.Row([wire_value(value) for value in row]) for row in table.rows]
    return ttypes.DataSet([encoded(name) for name in table.columns], rows)
