"""The Markdown for one setting, option or field. It is a definition list, which fits a phone."""

import logging
from collections.abc import Iterable
from textwrap import indent

# A warning under this name fails `mkdocs build --strict`.
log = logging.getLogger("mkdocs.hooks.manual")


def entry(term: str, facts: Iterable[str], description: str, *, anchor: str = "") -> str:
    """Return a term, a line of short facts such as its type and default, and its description."""
    link = f"{{ #{anchor} }}" if anchor else ""
    line = " · ".join(fact for fact in facts if fact)
    heading = f"`{term}`{link}" + (f' <span class="facts">{line}</span>' if line else "")
    return f"{heading}\n:   {indent(description, '    ').lstrip()}"


def required_text(text: str | None, missing: str) -> str:
    """Return a description. If there is none, warn with the sentence `missing`."""
    if not text:
        log.warning("%s", missing)
    return text or "This is not described yet."
