"""A feed, sitemap, listing or table, and whether its stories may be fetched. None is."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from wayscore.connectors.connecting import connect
from wayscore.connectors.crawling import CrawlPolicy
from wayscore.connectors.files import read_file
from wayscore.connectors.http import Client, server_of
from wayscore.errors import FetchError, sent_by_a_server
from wayscore.kinds.news.charsets import unpack_page
from wayscore.kinds.news.indexes import Index, read_index
from wayscore.kinds.news.refreshing import hosts_of
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.story import Story
from wayscore.kinds.news.table_checks import check_tables
from wayscore.kinds.news.tables import find_news_files, is_table, names_a_table
from wayscore.runtime.plurals import agreeing, counted
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import note_languages
from wayscore.trials.samples import Sample, choose_files, first_records, sample_url
from wayscore.trials.trial import Trial

_INDEX_BYTES = 2 * 2**20


def check_news(source: NewsSource, trial: Trial) -> CheckResult:
    with connect(source, trial.scratch_city) as client:
        policy = CrawlPolicy(client, hosts_of(source))
        if source.path:
            return _try_backfill(source, client, policy, _check_files(source, trial, policy))
        is_download = names_a_table(client.url)
        check = None if is_download else policy.check
        sample = sample_url(client, client.url, most=_INDEX_BYTES, check=check)
        if is_download or _is_a_table(sample):
            with sent_by_a_server():
                content = client.scrubber.body(sample.content)
                return check_tables(source, trial, sample._replace(content=content))
        if not (index := _read_sample(source, client, sample)):
            problem = f"{client.origin} answers, but is too large to be read here"
            return CheckResult("warning", problem)
        outcome = _judge_index(source, index, client.origin, policy, trial)
        return _try_backfill(source, client, policy, outcome)


def _check_files(source: NewsSource, trial: Trial, policy: CrawlPolicy) -> CheckResult:
    indexes, tables = find_news_files(source, trial.city.store)
    results = [check_tables(source, trial, tables)] if tables else []
    if indexes:
        results.append(_judge_index(source, *_read_files(source, indexes), policy, trial))
    worst = max(results, key=lambda result: ("ok", "warning", "failed").index(result.status))
    return CheckResult(worst.status, "; ".join(r.message for r in results), worst.remedy)


def _is_a_table(sample: Sample) -> bool:
    """The start of a large JSON object may yet be that of a feed."""
    file = io.BytesIO(sample.content)
    return (sample.is_whole or first_records(sample) is not None) and is_table(file, sample.name)


def _read_files(source: NewsSource, files: dict[str, Path]) -> tuple[Index, str]:
    indexes = [_read(source, read_file(path), name) for name, path in choose_files(files).items()]
    where = next(iter(files)) if len(files) == 1 else counted(len(files), "file")
    stories = [story for index in indexes for story in index.stories]
    children = [child for index in indexes for child in index.children]
    return Index(stories, children), where if len(indexes) == len(
        files
    ) else f"{len(indexes)} of {where}"


def _read_sample(source: NewsSource, client: Client, sample: Sample) -> Index | None:
    if not sample.is_whole:
        return None
    with sent_by_a_server():
        content = client.scrubber.body(unpack_page(sample.content, sample.name))
        return _read(source, content, sample.name, base=sample.url, charset=sample.charset)


def _read(
    source: NewsSource, content: bytes, name: str, base: str = "", charset: str = ""
) -> Index:
    return read_index(
        content,
        name,
        base=base,
        charset=charset,
        link_selector=source.link_selector,
        encoding=source.encoding,
    )


def _judge_index(
    source: NewsSource, index: Index, where: str, policy: CrawlPolicy, trial: Trial
) -> CheckResult:
    if index.children and not index.stories:
        message = f"{counted(len(index.children), 'sitemap')} in {where}"
        return _judge_links([child.url for child in index.children], "sitemaps", message, policy)
    message = f"{counted(len(index.stories), 'story', 'stories')} in {where}"
    if not index.stories:
        return CheckResult("warning", message, "Check that the paper still fills it.")
    stories = _matching(index.stories, source.link_pattern)
    if source.link_pattern:
        message += f"; {len(stories):,} with a link that matches `link_pattern`"
    if not stories:
        return CheckResult("warning", message, "Compare `link_pattern` with the paper's own links.")
    note_languages((f"{story.title}\n{story.text}" for story in stories), trial)
    links = [story.link for story in stories if story.link and story.has_own_page]
    if not source.max_articles or not (source.url or source.hosts):
        return CheckResult("ok", message)
    return _judge_links(links, "articles", message, policy)


def _matching(stories: Sequence[Story], patterns: Sequence[str]) -> list[Story]:
    return [s for s in stories if not patterns or any(re.search(p, s.link) for p in patterns)]


def _judge_links(links: list[str], what: str, message: str, policy: CrawlPolicy) -> CheckResult:
    """Only the robots.txt of the first link's server is asked for."""
    allowed = [link for link in links if policy.is_on_hosts(link)]
    if 2 * len(allowed) < len(links):
        others = Counter(
            server_of(link).partition("://")[2] for link in links if link not in allowed
        )
        hosts = ", ".join(host for host, _ in others.most_common(3) if host)
        are = agreeing(others.total(), "is on another host, and is", "are on other hosts, and are")
        message += f"; {others.total():,} of the {what} {are} not fetched"
        return CheckResult(
            "warning", message, f"To fetch them, add `hosts: [{hosts}]` to the source."
        )
    refusals = []
    for link in (link for link in allowed if server_of(link) == server_of(allowed[0])):
        try:
            policy.check(link)
        except FetchError as error:
            refusals.append(error)
        else:
            return CheckResult("ok", message)
    if refusals:
        message += f"; the {what} cannot be fetched: {refusals[0]}"
        return CheckResult("warning", message, "Only what the feed itself says of a story is read.")
    return CheckResult("ok", message)


def _try_backfill(
    source: NewsSource, client: Client, policy: CrawlPolicy, now: CheckResult
) -> CheckResult:
    if not (now.status == "ok" and source.backfill and source.backfill.url):
        return now
    url = source.backfill.url_of(source.backfill.since)
    try:
        sample = sample_url(client, url, most=_INDEX_BYTES, check=policy.check)
        index = _read_sample(source, client, sample)
    except FetchError as error:
        message = f"{now.message}; the first page of the backfill fails: {error}"
        return CheckResult("warning", message, "Check `backfill.url` and `backfill.since`.")
    listed = f" lists {counted(len(index.stories), 'story', 'stories')}" if index else " answers"
    return CheckResult("ok", f"{now.message}; the first page of the backfill{listed}")
