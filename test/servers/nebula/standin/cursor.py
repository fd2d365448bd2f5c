"""The parser's place in a request's tokens."""

from collections.abc import Callable
from typing import TypeVar

from .errors import Refusal, syntax_error
from .scanner import Token, scan

T = TypeVar("T")


class Cursor:
    def __init__(self, request: bytes) -> None:
        self.request = request
        self.tokens = scan(request)
        self.index = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def error(self, what: str = "syntax error") -> Refusal:
        return syntax_error(f"{what} near `{self.request[self.next.offset :][:8].decode(errors='replace')}'")

    def take(self, *kinds: str) -> Token:
        token = self.next
        if token.kind not in kinds:
            raise self.error()
        self.index += 1
        return token

    def accept(self, phrase: str) -> bool:
        """Passes the symbols and keywords of `phrase`, if they all come next."""
        index = self.index
        for part in phrase.split():
            kind, value, _ = self.tokens[index]
            if kind != part and not (kind == "word" and str(value).upper() == part):
                return False
            index += 1
        self.index = index
        return True

    def expect(self, phrase: str) -> None:
        if not self.accept(phrase):
            raise self.error()

    def name(self) -> str:
        return str(self.take("word", "quoted").value)

    def several(self, item: Callable[[], T]) -> list[T]:
        items = [item()]
        while self.accept(","):
            items.append(item())
        return items

    def enclosed(self, item: Callable[[], T], brackets: str = "()") -> list[T]:
        self.take(brackets[0])
        items = [] if self.next.kind == brackets[1] else self.several(item)
        self.take(brackets[1])
        return items

    def integer(self) -> int:
        """A rank, an id or a count. Unlike in an expression, the least 64-bit integer is out of range here."""
        sign = -1 if self.accept("-") else 1
        if self.next.value == 2**63:
            raise self.error("Out of range:")
        return sign * int(self.take("integer").value)
