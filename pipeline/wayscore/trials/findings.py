"""What a check finds, and how a step that raises or warns becomes a finding."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from wayscore.errors import WayscoreError
from wayscore.trials.remedies import remedy_for

Status = Literal["ok", "warning", "skipped", "failed"]

_WARNINGS_SHOWN = 3


class CheckResult(NamedTuple):
    status: Status
    message: str
    remedy: str = ""


class Finding(NamedTuple):
    part: str  # such as store, map, source or model
    name: str  # "" where a city has only one
    status: Status
    message: str
    remedy: str  # "" where there is nothing to mend, or the message says how


def attempt(part: str, name: str, step: Callable[[], CheckResult], *, setting: str = "") -> Finding:
    """Do one step, whatever it raises. `setting` is where the config gives what it tries."""
    with _collecting_warnings() as warnings:
        try:
            status, message, remedy = step()
        except WayscoreError as error:
            status, message, remedy = "failed", str(error), remedy_for(error, setting)
        except Exception as error:  # The other steps are still worth doing.
            status, message = "failed", f"unexpected {type(error).__name__}: {error}"
            remedy = "This may be a fault in wayscore; please report it."
    if warnings and status != "failed":
        said = dict.fromkeys(warning.removeprefix(f"{name}: ") for warning in warnings)
        status, message = "warning", "; ".join([message, *[*said][:_WARNINGS_SHOWN]])
    return Finding(part, name, status, " ".join(message.split()), remedy)


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextmanager
def _collecting_warnings() -> Iterator[list[str]]:
    """What a reader would log on a night belongs to the finding, where secrets are masked."""
    logger, collector = logging.getLogger("wayscore"), _Collector()
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [collector], False
    try:
        yield collector.messages
    finally:
        logger.handlers, logger.propagate = before
