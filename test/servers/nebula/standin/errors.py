"""Refusals, with the codes and the wording of the real server."""

from nebula3.common.ttypes import ErrorCode


class Refusal(Exception):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message


def syntax_error(message: str) -> Refusal:
    return Refusal(ErrorCode.E_SYNTAX_ERROR, f"SyntaxError: {message}")


def semantic_error(message: str) -> Refusal:
    return Refusal(ErrorCode.E_SEMANTIC_ERROR, f"SemanticError: {message}")


def execution_error(message: str) -> Refusal:
    return Refusal(ErrorCode.E_EXECUTION_ERROR, message)


def storage_error(message: str) -> Refusal:
    return execution_error(f"Storage Error: {message}")
