"""The mkdocs hook. It replaces each `<!-- generated: NAME -->` in a page with that reference."""

import re
import sys
from pathlib import Path

# mkdocs loads a hook by its path, and leaves the repository off the import path.
sys.path.append(str(Path(__file__).parents[1]))

from manual import commands, http_api, settings

GENERATORS = {
    "city settings": settings.city_page,
    "source settings": settings.sources_page,
    "scoring settings": settings.scoring_page,
    "output settings": settings.outputs_page,
    "commands": commands.page,
    "http": http_api.page,
}

_MARKER = re.compile(r"^<!-- generated: (.+) -->$", re.MULTILINE)


def on_page_markdown(markdown: str, **_: object) -> str:
    return _MARKER.sub(lambda marker: "\n\n".join(GENERATORS[marker[1]]()), markdown)
