"""INSERT, UPDATE, UPSERT and DELETE. There are no transactions: the rows before a bad one stay stored."""

from .cursor import Cursor
from .errors import execution_error, semantic_error, storage_error
from .expressions import Expression, edge_key, expression, vid
from .session import Sentence, Session
from .store import Key, Label, Store
from .values import BadNull, Empty, Props, Value

UNSET = Empty()


def key_spec(kind: str, cursor: Cursor) -> Value | tuple:
    return vid(cursor) if kind == "TAG" else edge_key(cursor)


def checked_key(session: Session, key: Value | tuple) -> Key:
    if isinstance(key, tuple):
        return session.checked_vid(key[0]), session.checked_vid(key[1]), key[2]
    return session.checked_vid(key)


def evaluated(value: Expression) -> Value:
    result = value({})
    if isinstance(result, BadNull):
        raise execution_error("Wrong value type: a function's argument is not valid")
    return result


def stored_row(label: Label, given: Props) -> Props:
    return {name: column.stored(given.get(name, UNSET)) for name, column in label.columns.items()}


def insert(kind: str, cursor: Cursor) -> Sentence:
    keeps_existing = cursor.accept("IF NOT EXISTS")
    cursor.accept("IGNORE_EXISTED_INDEX")
    name = cursor.name()
    listed = cursor.enclosed(cursor.name) if cursor.next.kind == "(" else None
    cursor.expect("VALUES")

    def row_spec() -> tuple[Value | tuple, list[Expression]]:
        key = key_spec(kind, cursor)
        cursor.take(":")
        return key, cursor.enclosed(lambda: expression(cursor))

    specs = cursor.several(row_spec)

    def run(session: Session) -> None:
        label = session.label(name, kind)
        names = list(label.columns) if listed is None else listed
        if unknown := [each for each in names if each not in label.columns]:
            raise semantic_error(f"Unknown column `{unknown[0]}' in schema")
        if any(len(values) != len(names) for _, values in specs):
            raise semantic_error("Column count doesn't match value count.")
        rows = [(key, dict(zip(names, map(evaluated, values), strict=True))) for key, values in specs]
        changes: dict[Key, Props] = {}
        try:
            for key, given in rows:
                key, props = checked_key(session, key), stored_row(label, given)
                if not (keeps_existing and (key in label.rows or key in changes)):
                    changes[key] = props
        finally:
            session.store.commit(Store.set_rows, session.space_name, name, changes)

    return run


def update(kind: str, may_insert: bool, cursor: Cursor) -> Sentence:
    name, given_key = cursor.name(), key_spec(kind, cursor)
    cursor.expect("SET")

    def assignment() -> tuple[str, Expression]:
        column = cursor.name()
        cursor.take("=")
        return column, expression(cursor)

    assignments = dict(cursor.several(assignment))

    def run(session: Session) -> None:
        label, key = session.label(name, kind), checked_key(session, given_key)
        if not assignments.keys() <= label.columns.keys():
            raise storage_error(f"{kind.title()} prop not found.")
        if key not in label.rows and not may_insert:
            raise storage_error("Vertex or edge not found.")
        old = label.rows.get(key, {})
        new = {column: value(old) for column, value in assignments.items()}
        if any(isinstance(value, BadNull) for value in new.values()):
            raise storage_error("Invalid data, may be wrong value type.")
        session.store.commit(Store.set_rows, session.space_name, name, {key: stored_row(label, old | new)})

    return run


def remove(session: Session, label: Label, keys: list[Key]) -> None:
    session.store.commit(Store.set_rows, session.space_name, label.name, dict.fromkeys(keys))


def delete_vertices(cursor: Cursor) -> Sentence:
    given, with_edges = cursor.several(lambda: vid(cursor)), cursor.accept("WITH EDGE")

    def run(session: Session) -> None:
        vids = {session.checked_vid(each) for each in given}
        for label in session.space.of_kind("EDGE") if with_edges else []:
            remove(session, label, [key for key in label.rows if key[0] in vids or key[1] in vids])
        for label in session.space.of_kind("TAG"):
            remove(session, label, list(vids))

    return run


def delete_from(kind: str, cursor: Cursor) -> Sentence:
    name = cursor.name()
    if kind == "TAG":
        cursor.expect("FROM")
    keys = cursor.several(lambda: key_spec(kind, cursor))
    return lambda session: remove(session, session.label(name, kind), [checked_key(session, key) for key in keys])
