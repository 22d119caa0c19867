"""What is archived in place of a page that has told of a forgotten story.

A page may name a story in any of its parts, so none of its markup is kept: only what was read from
it of the other stories, which so count exactly as before.
"""

import json
from collections.abc import Sequence
from dataclasses import replace

from pydantic import BaseModel, ValidationError

from wayscore.errors import WayscoreError, check_format_version
from wayscore.kinds.news.sitemaps import Child
from wayscore.kinds.news.story import Story, web_link
from wayscore.store.archive import Entry

FORMAT_VERSION = 1

_OPENING = '{"rewritten_by": "wayscore forget"'


class Rewritten(BaseModel):
    format_version: int
    stories: list[Story]
    children: list[Child]
    is_web_page: bool
    is_readable: bool


def rewrite(
    entry: Entry,
    stories: Sequence[Story] = (),
    children: Sequence[Child] = (),
    *,
    is_web_page: bool = False,
    is_readable: bool = True,
) -> bytes:
    """It names the page's hash, so that two versions of a feed never become one file."""
    page = {
        "rewritten_by": "wayscore forget",
        "format_version": FORMAT_VERSION,
        "in_place_of": entry.hashes[0],
        "stories": [story.set_fields() for story in stories],
        "children": children,
        "is_web_page": is_web_page,
        "is_readable": is_readable,
    }
    return json.dumps(page, ensure_ascii=False).encode(errors="replace")


def read_rewritten(text: str, name: str) -> Rewritten | None:
    """Return None if the text is anything else. A site may send this form too, so it is checked."""
    if not text.startswith(_OPENING):
        return None
    try:
        page = Rewritten.model_validate_json(text)
    except ValidationError as error:
        raise WayscoreError(f"{name} is a damaged list of stories") from error
    check_format_version(page.format_version, FORMAT_VERSION, name)
    if not page.is_readable:
        raise WayscoreError(f"{name} cannot be read, and is not kept: it has a forgotten story")
    page.stories = [replace(story, link=web_link("", story.link)) for story in page.stories]
    return page
