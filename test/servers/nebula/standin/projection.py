"""The column lists of YIELD, WITH and RETURN, and the pipes that may follow a query."""

from collections.abc import Callable
from typing import TypeAlias

from .cursor import Cursor
from .errors import semantic_error
from .expressions import Expression, expression, variable
from .values import Props, Table

Projection: TypeAlias = Callable[[list[Props]], Table]
Filter: TypeAlias = Callable[[list[Props]], list[Props]]


def projection(cursor: Cursor) -> Projection:
    def column() -> tuple[str, Expression | None]:
        start = cursor.next.offset
        if cursor.next.kind in ("VERTEX", "EDGE"):
            value = variable(cursor.take("VERTEX", "EDGE").kind)
            if cursor.next.kind != "AS":
                raise cursor.error("please add alias")
        else:
            value = None if cursor.accept("COUNT ( * )") else expression(cursor)
        text = cursor.request[start : cursor.next.offset].decode().strip()
        return cursor.name() if cursor.accept("AS") else text, value

    columns = cursor.several(column)
    names = [name for name, _ in columns]
    if len(columns) > 1 and any(value is None for _, value in columns):
        raise cursor.error("the stand-in cannot group:")

    def project(scopes: list[Props]) -> Table:
        if len(set(names)) < len(names):
            raise semantic_error("Multiple result columns with the same name are not supported")
        if columns[0][1] is None:
            return Table(names, [[len(scopes)]])
        return Table(names, [[value(scope) for _, value in columns] for scope in scopes])

    return project


def where(cursor: Cursor) -> Filter:
    if not cursor.accept("WHERE"):
        return lambda scopes: scopes
    condition = expression(cursor)
    return lambda scopes: [scope for scope in scopes if condition(scope) is True]


def limit(cursor: Cursor) -> int | None:
    return cursor.integer() if cursor.accept("LIMIT") else None


def scopes_of(table: Table) -> list[Props]:
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def pipe(cursor: Cursor) -> Callable[[Table], Table]:
    if (count := limit(cursor)) is not None:
        return lambda table: Table(table.columns, table.rows[:count])
    cursor.expect("YIELD")
    project, keep = projection(cursor), where(cursor)
    return lambda table: project(keep([{"$-": scope} for scope in scopes_of(table)]))


def yielded(cursor: Cursor) -> Projection:
    """What follows YIELD, with its pipes."""
    project, pipes = projection(cursor), []
    while cursor.accept("|"):
        pipes.append(pipe(cursor))

    def run(scopes: list[Props]) -> Table:
        table = project(scopes)
        for stage in pipes:
            table = stage(table)
        return table

    return run
