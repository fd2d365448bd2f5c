"""Parses an expression into a function of the names in scope."""

import operator
from collections.abc import Callable
from typing import TypeAlias

from .cursor import Cursor
from .errors import semantic_error
from .functions import FUNCTIONS
from .values import BAD_TYPE, Edge, Props, Value, Vertex

Expression: TypeAlias = Callable[[Props], Value]

CONSTANTS = {"NULL": None, "TRUE": True, "FALSE": False}
KEYWORD_FUNCTIONS = ("DATE", "TIME", "DATETIME", "TIMESTAMP", "DURATION", "TAGS")
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "IN": lambda item, items: item in items,
}


def remainder(dividend: int, divisor: int) -> int:
    """As in C++, it has the dividend's sign."""
    return abs(dividend) % abs(divisor) * (-1 if dividend < 0 else 1)


LEVELS: list[dict[str, Callable]] = [{"AND": operator.and_}, COMPARISONS, {"%": remainder}]


def constant(value: Value) -> Expression:
    return lambda _: value


def variable(name: str) -> Expression:
    def look_up(scope: Props) -> Value:
        if name not in scope:
            raise semantic_error(f"Invalid label identifiers: {name}")
        return scope[name]

    return look_up


def attribute(owner: Expression, name: str) -> Expression:
    def read(scope: Props) -> Value:
        value = owner(scope)
        members = value.tags if isinstance(value, Vertex) else value.props if isinstance(value, Edge) else value
        return members.get(name) if isinstance(members, dict) else None

    return read


def applied(function: Callable, *operands: Expression) -> Expression:
    def apply(scope: Props) -> Value:
        values = [operand(scope) for operand in operands]
        try:
            return None if None in values else function(*values)
        except TypeError:
            return BAD_TYPE

    return apply


def call(cursor: Cursor) -> Expression:
    name = str(cursor.take("word", "quoted", *KEYWORD_FUNCTIONS).value).lower()
    if name not in FUNCTIONS:
        raise cursor.error("Unknown function ")
    cursor.take("(")
    is_element = cursor.next.kind in ("VERTEX", "EDGE")
    argument = variable(cursor.take("VERTEX", "EDGE").kind) if is_element else expression(cursor)
    cursor.take(")")
    return applied(FUNCTIONS[name], argument)


def map_entry(cursor: Cursor) -> tuple[str, Expression]:
    name = cursor.name()
    cursor.take(":")
    return name, expression(cursor)


def primary(cursor: Cursor) -> Expression:
    kind, value, _ = cursor.next
    if kind == "integer":
        return constant(cursor.integer())
    if kind in ("string", "double", *CONSTANTS):
        cursor.take(kind)
        return constant(CONSTANTS.get(kind, value))
    if cursor.accept("-"):
        is_integer = cursor.next.kind == "integer"
        return constant(-int(cursor.take("integer").value)) if is_integer else applied(operator.neg, primary(cursor))
    if kind == "[":
        items = cursor.enclosed(lambda: expression(cursor), "[]")
        return lambda scope: [item(scope) for item in items]
    if kind == "{":
        entries = cursor.enclosed(lambda: map_entry(cursor), "{}")
        return lambda scope: {name: item(scope) for name, item in entries}
    if cursor.accept("$-"):
        result = variable("$-")
    elif kind != "end" and cursor.tokens[cursor.index + 1].kind == "(":
        result = call(cursor)
    else:
        result = variable(cursor.name())
    while cursor.accept("."):
        result = attribute(result, cursor.name())
    return result


def expression(cursor: Cursor, level: int = 0) -> Expression:
    if level == len(LEVELS):
        return primary(cursor)
    result = expression(cursor, level + 1)
    while function := LEVELS[level].get(cursor.next.kind):
        cursor.index += 1
        result = applied(function, result, expression(cursor, level + 1))
    return result


def vid(cursor: Cursor) -> Value:
    """A vertex id is a string, an integer or a call, and no other expression."""
    if cursor.next.kind == "string":
        return cursor.take("string").value
    return cursor.integer() if cursor.next.kind in ("integer", "-") else call(cursor)({})


def edge_key(cursor: Cursor) -> tuple[Value, Value, int]:
    src = vid(cursor)
    cursor.take("->")
    return src, vid(cursor), cursor.integer() if cursor.accept("@") else 0
