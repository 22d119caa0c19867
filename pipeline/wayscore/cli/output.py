"""Results go to standard output; progress, warnings and errors go to standard error."""

import json
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

log = logging.getLogger("wayscore")

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        return _printable(prefix + record.getMessage())


class _WarnOnce(logging.Filter):
    """A stage warns when something happens, and the manifest says it again at the end."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        is_new = (message := record.getMessage().rstrip(".")) not in self._said
        self._said.add(message)
        return is_new


@contextmanager
def show_progress() -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    handler.addFilter(_WarnOnce())
    loggers = log, logging.getLogger("wayscore_models")
    for logger in loggers:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeHandler(handler)


def say(text: str = "") -> None:
    print(_printable(text), flush=True)


def complain(message: str) -> None:
    print(_printable(f"error: {message}"), file=sys.stderr)


def warn(messages: Sequence[str]) -> None:
    for message in messages:
        log.warning("%s", message)


def say_json(content: Any) -> None:
    print(json.dumps(content, allow_nan=False))


def say_table(rows: Sequence[Sequence[object]], *, align: str) -> None:
    """Print rows in columns. `align` has a `<` or a `>` for each column."""
    cells = [[str(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        )
        say("  ".join(padded).rstrip())


def _printable(text: str) -> str:
    """Keep a street's name or a server's message from steering the terminal."""
    return _CONTROL.sub(" ", text)
