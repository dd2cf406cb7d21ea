"""The lines that pass between judge and child: a JSON header, a tab, and an encoded value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from json import JSONDecoder, JSONEncoder
from typing import Any, TypeVar

from linmod.grading._runner.decoder import DecodeError, decode
from linmod.grading._runner.encoder import MAX_VALUE_BYTES, encode
from linmod.grading._runner.output import printable
from linmod.grading._runner.records import Problem, Request

MAX_LINE_BYTES = MAX_VALUE_BYTES + 2**20
_MAX_TEXT = 30_000
# Bound now, so that a notebook that patches `json` does not cut its own line.
_to_json, _from_json = JSONEncoder().encode, JSONDecoder().decode

T = TypeVar("T")


def pack(kind: str, value: object = None, /, **fields: object) -> bytes:
    return _line(kind, fields, encode(value))


def pack_request(request: Request) -> bytes:
    """Raises if the inputs are not plain data, or too large."""
    calls = None if request.calls is None else [tuple(call) for call in request.calls]
    fields = {"id": request.id, "name": request.name, "forbidden": list(request.forbidden)}
    options = {"figure": request.figure, "brief": request.brief}
    return _line("collect", fields | options, encode(calls, strict=True))


def _line(kind: str, fields: Mapping[str, object], payload: bytes) -> bytes:
    return b"%b\t%b\n" % (_to_json([kind, fields]).encode(), payload)


def problem_fields(problem: Problem | None) -> list[str] | None:
    return [problem.message, problem.type, problem.traceback] if problem else None


@dataclass(frozen=True)
class Message:
    """A received line. Whatever is not as expected raises `DecodeError`."""

    kind: str
    fields: dict[str, Any]
    payload: bytes

    @classmethod
    def parse(cls, line: bytes) -> Message:
        header, _, payload = line.partition(b"\t")
        try:
            kind, fields = _from_json(header.decode())
        except (ValueError, TypeError, RecursionError) as error:
            raise DecodeError("The header is malformed.") from error
        if not (isinstance(kind, str) and isinstance(fields, dict) and line.endswith(b"\n")):
            raise DecodeError("The line is malformed.")
        return cls(kind, fields, payload)

    def value(self) -> Any:
        return decode(self.payload)

    def get(self, name: str, expected: type[T]) -> T:
        value = self.fields.get(name)
        if not isinstance(value, expected):
            raise DecodeError(f"The field {name} is not a {expected.__name__}.")
        return value

    def text(self, name: str, most: int = _MAX_TEXT) -> str:
        return printable(self.get(name, str)[:most])

    def problem(self) -> Problem | None:
        match self.fields.get("problem"):
            case None:
                return None
            case [str(), str(), str()] as parts:
                return Problem("error", *(printable(part[:_MAX_TEXT]) for part in parts))
        raise DecodeError("The problem is malformed.")
