"""Put each crime of each story at its scene and its time, and weigh it, or say why not."""

from collections import Counter
from collections.abc import Iterator, Sequence
from zoneinfo import ZoneInfo

import pandas as pd

from wayscore.config.scoring import Risk
from wayscore.evidence.table import EvidenceKind, end_of_span
from wayscore.evidence.text_rows import Row, join_rows, or_unreadable, row_of
from wayscore.geo import Plane
from wayscore.offences.weighing import Severities
from wayscore.places.text.extents import extent_of, why_unplaced
from wayscore.places.text.geoparsing import UNSUPPORTED_LANGUAGE, Geoparser, Parsed
from wayscore.places.text.stories.crime_scenes import Scene
from wayscore.places.text.stories.event_times import Publication, assumed_time, event_time
from wayscore.places.text.stories.outline import Incident, Timing

_DETAILS = ("offence_class", "premises", "is_dated", "has_own_day", "is_address", "gist")


def locate_stories(
    records: pd.DataFrame, parser: Geoparser, zone: ZoneInfo, plane: Plane, *, name: str
) -> pd.DataFrame:
    """Return a row for each scene, with the `time` of its crime and when it was `published`."""
    # A story dated only by its day may tell of any hour of it.
    end = end_of_span(records) - pd.to_timedelta(records["span_s"].clip(upper=1), unit="s")
    records = records.assign(published=end)
    stories = records[records["reason"] == ""]
    parsed = parser.parse(stories["text"].tolist(), "news", what=name)
    found = (
        (index, row)
        for index, story, published in zip(
            stories.index, parsed, _publications(stories, zone), strict=True
        )
        for row in or_unreadable(_locate(story, published, plane))
    )
    times = {"time": records["time"].dtype, "span_s": float, "reach_m": float}
    located = join_rows(records, found, **times, **dict.fromkeys(_DETAILS, object))
    located = located.assign(
        kind=EvidenceKind.CRIME.value,
        span_s=located["span_s"].fillna(0).astype(int),
        severity=_severities(located, parser.city.scoring.risk),
    )
    located.attrs["notes"] = [*_note_languages(parsed)]
    return located


def _publications(stories: pd.DataFrame, zone: ZoneInfo) -> Iterator[Publication]:
    for story in stories.filter(["time", "span_s", "is_date_stated"]).itertuples():
        start = story.time.tz_convert(zone).to_pydatetime()
        yield Publication(start, int(story.span_s), getattr(story, "is_date_stated", False))


def _locate(story: Parsed, published: Publication, plane: Plane) -> Iterator[Row]:
    """A rejected row keeps all that is known of it, so that a correction can add the rest."""
    if not story.scenes:
        known = _crime(story.whole, published) if story.whole else _when(Timing(), published)
        yield {**known, "is_address": False, "reason": story.reason or "no_place"}
    for scene in story.scenes:
        place = _place(scene, story.reading.confidence, plane)
        yield {**_crime(scene.incident, published), "is_address": scene.is_address, **place}


def _place(scene: Scene, confidence: float, plane: Plane) -> Row:
    mention = scene.mention
    if mention.place is None or (extent := extent_of(mention)) is None:
        is_away = mention.reason == "other_city"
        return {"reason": mention.reason if is_away else why_unplaced([mention])}
    return {
        **row_of(extent, plane, confidence=confidence * mention.span.confidence),
        "reach_m": mention.place.radius_m,
    }


def _crime(incident: Incident, published: Publication) -> Row:
    return {
        "label": incident.label,
        "offence_class": incident.offence_class,
        "premises": incident.premises,
        "gist": incident.gist,
        **_when(incident.timing, published),
    }


def _when(timing: Timing, published: Publication) -> Row:
    told = event_time(timing, published)
    when = told or assumed_time(timing, published)
    return {
        "time": pd.Timestamp(when.start).tz_convert("UTC"),
        "span_s": when.span_s,
        "is_dated": told is not None,
        "has_own_day": published.has_own_day,
    }


def _severities(located: pd.DataFrame, risk: Risk) -> pd.Series:
    offences = located[["label", "offence_class", "premises"]].dropna().astype("str")
    if offences.empty:
        return pd.Series(index=located.index, dtype=float)
    return Severities({}, risk).weigh(offences.assign(description="", domestic=""))["severity"]


def _note_languages(parsed: Sequence[Parsed]) -> Iterator[str]:
    counts = Counter(p.reading.language for p in parsed if p.reason == UNSUPPORTED_LANGUAGE)
    if counts:
        named = ", ".join(
            f"{'unknown' if code == 'und' else code} ({count:,})"
            for code, count in counts.most_common()
        )
        yield f"stories in languages that wayscore cannot read are left out: {named}"
