"""The pages in which KoboToolbox and ODK Central send their submissions as JSON."""

import json
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from wayscore.plugins import Client, FetchError, TableSource, counted

_PAGE_SIZE = 1000


class Paging(NamedTuple):
    total: int = 0  # of submissions on the server, if it says
    has_next: bool = False


def fetch_from_kobo(source: TableSource, client: Client) -> Iterator[tuple[str, bytes]]:
    """Yield all submissions as one table, since a page lacks the questions that none answered."""
    query = {"format": "json", "sort": '{"_id":1}', "limit": source.page_size or _PAGE_SIZE}
    rows: list[Any] = []
    total, before = 1, None
    while len(rows) < total:
        reply = _as_object(client.ask("", query | {"start": len(rows)}))
        page, total = reply.get("results"), reply.get("count", 0)
        if not (isinstance(page, list) and isinstance(total, int)):
            raise FetchError("the server did not answer as KoboToolbox's API does")
        if len(rows) < total and (not page or page == before):
            raise FetchError(f"the server sent only {len(rows):,} of its {total:,} submissions")
        rows, before = rows + page, page
    yield "submissions", json.dumps(rows).encode()


def read_paging(file: IO[bytes]) -> Paging | None:
    """Return what a saved reply says of its server's other pages, or None if it is no reply."""
    if not file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return None
    file.seek(0)
    reply = _as_object(file.read())
    if not reply.keys() & {"results", "value"}:
        return None
    total = reply.get("count", reply.get("@odata.count"))
    has_next = bool(reply.get("next") or reply.get("@odata.nextLink"))
    return Paging(total if isinstance(total, int) else 0, has_next)


def note_on_a_cut(pages: list[Paging], rows: int) -> list[str]:
    """`rows` are those of all a source's files."""
    total = max((page.total for page in pages), default=0)
    if rows < total:
        sign = f"{rows:,} of the server's {total:,} submissions"
    elif pages and not total and all(page.has_next for page in pages):
        sign = f"{counted(rows, 'submission')}, and the server has a next page"
    else:
        return []
    return [
        f"the reply is incomplete: it holds {sign}; export them all as a file, give every page "
        "in a folder, or give the address of the form's data, without a limit, as `url`"
    ]


def _as_object(content: bytes) -> dict[str, Any]:
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    return reply if isinstance(reply, dict) else {}
