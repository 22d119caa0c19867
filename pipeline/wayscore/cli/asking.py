"""Ask before doing what cannot be undone."""

import sys

import typer

from wayscore.errors import WayscoreError


def confirm(question: str, *, undone: str) -> None:
    """Return only if the answer is yes. `undone` ends the sentence "Nothing was ..."."""
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        print(file=sys.stderr)
        raise WayscoreError(f"nothing was {undone}, because no answer came; add --yes")
    if answer.strip().lower() not in ("y", "yes"):
        print(f"Nothing was {undone}.", file=sys.stderr)
        raise typer.Exit(1)
