"""The errors that wayscore raises on purpose. Their messages are written for users."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from functools import wraps
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


class WayscoreError(Exception):
    """Something is wrong with the input. The message names the cause and the remedy.

    Attributes:
        field: The option of a request that is at fault, such as "from", or None.
    """

    field: str | None = None


class NoRouteError(WayscoreError):
    """The `WayscoreError` for two places that are on the map, but that no open way connects.

    Attributes:
        nearest: For each end that is cut off, "from" or "to", the nearest place that it could be
            moved to. The place is a dict of `lat`, `lon`, `distance_m` and `street`.
    """

    nearest: Mapping[str, Mapping[str, Any]] = MappingProxyType({})


class BadEndError(WayscoreError):
    """An end of a route is no place, or is far from every street."""


class UnknownKeywordError(WayscoreError, TypeError):
    """A function has no such keyword, which Python itself calls a TypeError."""


class BadArgumentError(WayscoreError, TypeError):
    """An argument is missing, spare or of the wrong type, which Python calls a TypeError."""


class FetchError(WayscoreError):
    """An outside service did not deliver. The source goes stale, and the run goes on.

    Trying again later may work, unless the error is `permanent`.
    """

    def __init__(self, message: str, *, permanent: bool = False) -> None:
        super().__init__(message)
        self.permanent = permanent


class StoreError(WayscoreError):
    """The store could not be reached or written to. Trying again later may work."""


class HeldBackError(WayscoreError):
    """A new graph differs too much from the last, which stays in use."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Start the message of any error raised inside with what it concerns."""
    try:
        yield
    except WayscoreError as error:
        error.args = (f"{subject}: {error}",)
        raise


def blame(field: str, error: WayscoreError) -> WayscoreError:
    error.field = error.field or field
    return error


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Put any error raised inside down to one option of a request."""
    try:
        yield
    except WayscoreError as error:
        blame(field, error)
        raise


@contextmanager
def sent_by_a_server() -> Iterator[None]:
    """Blame unreadable content on its server, so that the source goes stale and the run goes on."""
    try:
        yield
    except WayscoreError as error:
        raise FetchError(str(error)) from error


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the likely typo, or every choice."""
    choices = list(choices)
    spellings = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(str(word).lower(), spellings, n=1):
        return f"did you mean {spellings[close[0]]!r}?"
    return f"choose from {', '.join(choices)}"


def brief(given: object) -> str:
    """Show a wrong argument in a message, without printing a whole table."""
    text = repr(given)
    return text if len(text) <= 60 and "\n" not in text else f"this {type(given).__name__}"


def checking_call(function: Callable[P, R]) -> Callable[P, R]:
    """Give the remedy when a public function is called in a way that its signature forbids."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        try:
            return function(*arguments, **keywords)
        except TypeError:
            if misfit := _misfit(function, arguments, keywords):
                raise misfit from None
            raise

    return call


def _misfit(function: Callable[..., Any], arguments: Any, keywords: Any) -> WayscoreError | None:
    signature = inspect.signature(function)
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        taken = [one for one in signature.parameters.values() if one.name != "self"]
        names = [one.name for one in taken if one.kind is not one.VAR_KEYWORD]
        if len(names) == len(taken) and (unknown := [k for k in keywords if k not in names]):
            advice = suggest(unknown[0], names) if names else "it takes none"
            message = f"{function.__name__}() has no keyword {unknown[0]!r}; {advice}"
            return UnknownKeywordError(message)
        shown = [
            one.name + "=..." * (one.kind is one.KEYWORD_ONLY)
            for one in taken
            if one.kind is one.POSITIONAL_OR_KEYWORD
            or (one.kind is one.KEYWORD_ONLY and one.default is one.empty)
        ]
        rest = ", with any options by name" * (len(shown) < len(taken))
        return BadArgumentError(
            f"{error}; call it as {function.__name__}({', '.join(shown)}){rest}"
        )
    return None


def check_path(name: str, given: object, advice: str) -> str:
    """Return a path or a URL as text."""
    path = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(path, str) or "\0" in path:
        raise blame(name, BadArgumentError(f"{name} must be a path, not {brief(given)}; {advice}"))
    return path


def check_choice(name: str, given: object, choices: Collection[str]) -> None:
    if not (isinstance(given, str) and given in choices):
        shown = repr(given) if isinstance(given, str) else brief(given)
        raise blame(name, WayscoreError(f"unknown {name} {shown}; {suggest(given, choices)}"))


def check_flag(name: str, given: object) -> None:
    if str(given) not in ("True", "False", "1", "0") or isinstance(given, str):
        raise blame(name, BadArgumentError(f"{name} must be True or False, not {brief(given)}"))


def check_number(name: str, given: float, most: float, unit: str = "", *, least: float = 0) -> None:
    # An array of one number compares like that number, and a missing one raises.
    with suppress(TypeError, ValueError, ArithmeticError):
        if not getattr(given, "shape", ()) and least <= given <= most:
            return
    limits = f"from {least:,.10g} to {most:,.10g} {unit}".rstrip()
    kind = "" if isinstance(given, Real) else "a number "
    raise blame(name, WayscoreError(f"{name} must be {kind}{limits}, not {brief(given)}"))


def check_count(name: str, given: int, most: int, *, least: int = 1) -> None:
    check_number(name, given, most, least=least)
    if not isinstance(given, Integral):
        raise blame(name, WayscoreError(f"{name} must be a whole number, not {given!r}"))


def check_format_version(found: object, supported: int, what: str) -> None:
    """Refuse stored data that this release cannot read whole."""
    if not isinstance(found, int):
        raise WayscoreError(f"{what} is damaged: it has no format_version")
    if found > supported:
        raise WayscoreError(
            f"{what} has format version {found}, and this wayscore reads up to {supported}; "
            "upgrade wayscore"
        )


def describe(error: OSError) -> str:
    """Say what the operating system refused, without repeating the path."""
    if isinstance(error, FileNotFoundError):
        return "no such file"
    return error.strerror.lower() if error.strerror else str(error) or type(error).__name__
