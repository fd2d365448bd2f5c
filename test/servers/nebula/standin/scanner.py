"""Bytes to tokens, by the rules of the server's scanner.lex."""

import math
import re
from typing import NamedTuple

from .errors import syntax_error

LONGEST_LABEL = 4096
RESERVED = frozenset(
    re.findall(
        r"\w+",
        """GO AS TO OR AND XOR USE SET LIST MAP FROM WHERE MATCH INSERT YIELD RETURN DESCRIBE DESC VERTEX VERTICES EDGE
        EDGES UPDATE UPSERT WHEN DELETE FIND PATH LOOKUP ALTER STEPS STEP OVER UPTO REVERSELY INDEX INDEXES REBUILD BOOL
        INT8 INT16 INT32 INT64 INT FLOAT DOUBLE STRING FIXED_STRING TIMESTAMP DATE TIME DATETIME DURATION GEOGRAPHY TAG
        TAGS UNION INTERSECT MINUS NO OVERWRITE SHOW ADD CREATE DROP REMOVE IF NOT EXISTS IGNORE_EXISTED_INDEX WITH
        CHANGE GRANT REVOKE ON BY IN DOWNLOAD GET OF ORDER INGEST COMPACT FLUSH SUBMIT ASC ASCENDING DESCENDING DISTINCT
        FETCH PROP BALANCE STOP IS NULL RECOVER EXPLAIN CASE UNWIND TRUE FALSE""",
    )
)

TOKEN = re.compile(
    rb"""(?P<blank>[ \t\r\n]+|\#.*|//.*|/\*(?s:.*?)\*/)
    |(?P<string>"(?:[^"\\\n]|\\(?s:.))*"|'(?:[^'\\\n]|\\(?s:.))*')
    |(?P<quoted>`(?:[^`\\\n]|\\(?s:.))*`)
    |(?P<double>(?:\d*\.\d+|\d+\.(?!\.))(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)
    |(?P<integer>0[xX][0-9a-fA-F]+|\d+)
    |(?P<word>[a-zA-Z\x80-\xff][\w\x80-\xff]*)
    |(?P<symbol><-->|<-\[|\]->|-->|<--|<-|->|-\[|\]-|--|\$-|[<>=!]=|<>|\.\.|[-.,:;@+*/%<>|=()\[\]{}])
    |(?P<other>(?s:.))""",
    re.VERBOSE,
)
PIECE = re.compile(
    rb"\\(?:(?P<digits>[0-7]{1,3}(?![89])|\d+)|[uUxX](?P<hex>[0-9a-fA-F]{4})|(?P<one>.))|[^\\]+", re.DOTALL
)
ESCAPES = {b"n": b"\n", b"t": b"\t", b"r": b"\r", b"b": b"\b", b"f": b"\f"}


class Token(NamedTuple):
    kind: str
    """A symbol, a reserved word in capitals, or one of string, integer, double, word, quoted and end."""
    value: bytes | str | int | float
    offset: int


def unescape_piece(piece: re.Match[bytes]) -> bytes:
    if digits := piece["digits"]:
        if not re.fullmatch(rb"[0-7]{1,3}", digits) or int(digits, 8) > 0xFF:
            raise syntax_error("syntax error in an octal escape")
        return bytes([int(digits, 8)])
    if piece["hex"]:
        return chr(int(piece["hex"], 16)).encode("utf-8", "surrogatepass")
    if piece["one"]:
        return ESCAPES.get(piece["one"], piece["one"])
    # The server copies with strncpy, which zeroes whatever follows a NUL.
    return piece[0].partition(b"\0")[0].ljust(len(piece[0]), b"\0")


def unescape(body: bytes) -> bytes:
    return PIECE.sub(unescape_piece, body) if b"\\" in body or b"\0" in body else body


def integer_of(text: bytes) -> int:
    base = 16 if text[1:2] in (b"x", b"X") else 8 if re.fullmatch(rb"0[0-7]+", text) else 10
    return int(text, base)


def label_of(text: bytes) -> str:
    if len(text) > LONGEST_LABEL:
        raise syntax_error(f"Out of range of the LABEL length, the  max length of LABEL is {LONGEST_LABEL}:")
    return text.decode("utf-8", "surrogateescape")


def scan(request: bytes) -> list[Token]:
    tokens = []
    for match in TOKEN.finditer(request):
        kind, text, offset = match.lastgroup, match[0], match.start()
        if kind == "symbol":
            tokens.append(Token(text.decode(), "", offset))
        elif kind == "string":
            tokens.append(Token(kind, unescape(text[1:-1]), offset))
        elif kind in ("integer", "double"):
            number = integer_of(text) if kind == "integer" else float(text)
            if number > 2**63 if kind == "integer" else math.isinf(number):
                raise syntax_error(f"Out of range: near `{text.decode()}'")
            tokens.append(Token(kind, number, offset))
        elif kind == "word":
            word = label_of(text)
            tokens.append(Token(word.upper() if word.upper() in RESERVED else kind, word, offset))
        elif kind == "quoted":
            if b"." in re.sub(rb"\\.", b"", text):
                raise syntax_error("Don't allow DOT in label:")
            tokens.append(Token(kind, label_of(unescape(text[1:-1])), offset))
        elif kind == "other":
            raise syntax_error(f"syntax error near `{request[offset : offset + 8].decode(errors='replace')}'")
    return [*tokens, Token("end", "", len(request))]
