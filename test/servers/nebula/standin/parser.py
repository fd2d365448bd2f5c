"""A request's sentences. All are parsed, and the request's limits checked, before any runs."""

from collections.abc import Callable
from functools import partial

from nebula3.common.ttypes import ErrorCode

from . import mutations, queries
from . import schema_sentences as schema
from .cursor import Cursor
from .errors import Refusal, execution_error, semantic_error, syntax_error
from .session import Sentence

MOST_SENTENCES = 512
DEEPEST_PLAN = 512
NODES_PER_SENTENCE = 2

OPENINGS: dict[str, Callable[[Cursor], Sentence]] = {
    "USE": schema.use,
    "CREATE SPACE": schema.create_space,
    "DROP SPACE": schema.drop_space,
    "DESCRIBE SPACE": schema.describe_space,
    "SHOW SPACES": schema.show_spaces,
    "DELETE VERTEX": mutations.delete_vertices,
    "LOOKUP ON": queries.lookup,
    "FETCH PROP ON": queries.fetch,
    "MATCH": queries.match,
    "YIELD": queries.constants,
}
for kind, element in (("TAG", "VERTEX"), ("EDGE", "EDGE")):
    OPENINGS |= {
        f"INSERT {element}": partial(mutations.insert, kind),
        f"UPDATE {element} ON": partial(mutations.update, kind, False),
        f"UPSERT {element} ON": partial(mutations.update, kind, True),
        f"DELETE {kind}": partial(mutations.delete_from, kind),
        f"CREATE {kind} INDEX": partial(schema.create_index, kind),
        f"CREATE {kind}": partial(schema.create_label, kind),
        f"REBUILD {kind} INDEX": partial(schema.rebuild_index, kind),
        f"DESCRIBE {kind}": partial(schema.describe_label, kind),
        f"SHOW {kind}S": partial(schema.show_labels, kind),
        f"SHOW {kind} INDEXES": partial(schema.show_indexes, kind),
        f"SHOW {kind} INDEX STATUS": partial(schema.show_index_status, kind),
    }


def sentence(cursor: Cursor) -> Sentence:
    for opening, rest in OPENINGS.items():
        if cursor.accept(opening):
            return rest(cursor)
    raise cursor.error()


def parse(request: bytes, largest: int) -> list[Sentence]:
    if len(request) > largest:
        raise syntax_error(f"Query is too large ({len(request)} > {largest}).")
    cursor, sentences = Cursor(request), []
    while cursor.next.kind != "end":
        if not cursor.accept(";"):
            sentences.append(sentence(cursor))
            if cursor.next.kind not in (";", "end"):
                raise cursor.error()
    if not sentences:
        raise Refusal(ErrorCode.E_STATEMENT_EMPTY, "StatementEmpty: ")
    if len(sentences) > MOST_SENTENCES:
        raise semantic_error("The maximum number of statements allowed has been exceeded")
    if NODES_PER_SENTENCE * len(sentences) >= DEEPEST_PLAN:
        depth = f"The depth of plan tree has exceeded the max {DEEPEST_PLAN} level"
        raise execution_error(f"Error found in optimization stage: {depth}")
    return sentences
