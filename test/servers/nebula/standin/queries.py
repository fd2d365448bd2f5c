"""LOOKUP, FETCH, YIELD, and MATCH of one vertex or one edge. They miss the rows that the real server misses."""

import random

from .cursor import Cursor
from .errors import execution_error, semantic_error
from .mutations import checked_key, key_spec
from .projection import limit, projection, scopes_of, where, yielded
from .session import Sentence, Session
from .store import Key, Label
from .values import Edge, Path, Props, Table, Vertex, Vid


def unordered(keys: list[Key]) -> list[Key]:
    """Partitions answer in any order, so paging without ORDER BY loses rows."""
    return random.sample(keys, len(keys))


def visible_keys(label: Label) -> list[Key]:
    missing = {key for index in label.indexes.values() for key in index.missing}
    return unordered([key for key in label.rows if key not in missing])


def vertex_of(session: Session, vid: Vid) -> Vertex:
    return Vertex(vid, {tag.name: tag.rows[vid] for tag in session.space.of_kind("TAG") if vid in tag.rows})


def element_scope(label: Label, key: Key) -> Props:
    props = label.rows[key]
    if label.kind == "TAG":
        return {"VERTEX": Vertex(key, {label.name: props}), label.name: props}
    return {"EDGE": Edge(*key, label.name, props), label.name: props}


def lookup(cursor: Cursor) -> Sentence:
    name, keep = cursor.name(), where(cursor)
    cursor.expect("YIELD")
    project = yielded(cursor)

    def run(session: Session) -> Table:
        label = session.label(name)
        if not label.indexes:
            raise execution_error("There is no index to use at runtime")
        return project(keep([element_scope(label, key) for key in visible_keys(label)]))

    return run


def fetch(cursor: Cursor) -> Sentence:
    name, start = cursor.name(), cursor.index
    key_spec("TAG", cursor)
    kind, cursor.index = "EDGE" if cursor.next.kind == "->" else "TAG", start
    given = cursor.several(lambda: key_spec(kind, cursor))
    cursor.expect("YIELD")
    project = yielded(cursor)

    def run(session: Session) -> Table:
        label, keys = session.label(name, kind), [checked_key(session, key) for key in given]
        return project([element_scope(label, key) for key in keys if key in label.rows])

    return run


def constants(cursor: Cursor) -> Sentence:
    project = yielded(cursor)
    return lambda _: project([{}])


def element_pattern(cursor: Cursor) -> tuple[str, str | None]:
    alias = cursor.name() if cursor.next.kind in ("word", "quoted") else ""
    return alias, cursor.name() if cursor.accept(":") else None


def check_scan(session: Session, is_limited: bool) -> None:
    if session.control.scans_need_limit and not is_limited:
        raise execution_error(
            "Scan vertices or edges need to specify a limit number, or limit number can not push down."
        )


def matched_vertices(session: Session, name: str | None, is_limited: bool) -> list[Vertex]:
    label = None if name is None else session.label(name, "TAG")
    if not (label and label.indexes):
        check_scan(session, is_limited)
    vids = visible_keys(label) if label else {vid for tag in session.space.of_kind("TAG") for vid in tag.rows}
    return [vertex_of(session, vid) for vid in vids]


def matched_edges(session: Session, name: str | None, is_limited: bool) -> list[Edge]:
    label = None if name is None else session.label(name, "EDGE")
    if label and label.indexes:
        return [Edge(*key, label.name, label.rows[key]) for key in visible_keys(label)]
    check_scan(session, is_limited)
    labels = [label] if label else session.space.of_kind("EDGE")
    edges = [Edge(*key, each.name, each.rows[key]) for each in labels for key in unordered(list(each.rows))]
    # Only under a limit does the optimizer scan the edges themselves. Otherwise it walks out from each vertex.
    return edges if is_limited else [edge for edge in edges if vertex_of(session, edge.src).tags]


def match(cursor: Cursor) -> Sentence:
    path_alias = ""
    if cursor.next.kind != "(":
        path_alias = cursor.name()
        cursor.take("=")
    is_backward = cursor.accept("( ) <-[")
    is_edge = is_backward or cursor.accept("( ) -[")
    if not is_edge:
        cursor.take("(")
    alias, name = element_pattern(cursor)
    cursor.expect("]- ( )" if is_backward else "]-> ( )" if is_edge else ")")
    is_filtered, keep = cursor.next.kind == "WHERE", where(cursor)
    stages = []
    while cursor.accept("WITH"):
        stages.append((projection(cursor), limit(cursor), where(cursor)))
    cursor.expect("RETURN")
    project, count = projection(cursor), limit(cursor)
    is_limited = not is_filtered and (stages[0][1] if stages else count) is not None

    def scope_of(session: Session, element: Vertex | Edge) -> Props:
        if not path_alias:
            return {alias: element}
        if isinstance(element, Vertex):
            raise semantic_error("the stand-in has no paths of one vertex")
        start, end = (element.dst, element.src) if is_backward else (element.src, element.dst)
        return {alias: element, path_alias: Path(vertex_of(session, start), element, vertex_of(session, end))}

    def run(session: Session) -> Table:
        elements = (matched_edges if is_edge else matched_vertices)(session, name, is_limited)
        scopes = keep([scope_of(session, element) for element in elements])
        for stage_project, stage_count, stage_keep in stages:
            scopes = stage_keep(scopes_of(stage_project(scopes))[:stage_count])
        table = project(scopes)
        return Table(table.columns, table.rows[:count])

    return run
