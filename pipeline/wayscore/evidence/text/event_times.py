"""When a story says that its crime happened, as opposed to when police spoke or made an arrest."""

import calendar
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_COUNTS = "one two three four five six seven eight nine ten".split()
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = re.compile(
    rf"(?i)\b(?:(?P<weekday>{'|'.join(_WEEKDAYS)})"
    rf"|(?:(?P<month>{_MONTH})\.? (?P<day>\d\d?)|(?P<day_first>\d\d?)(?:st|nd|rd|th)? "
    rf"(?P<month_last>{_MONTH}))(?:st|nd|rd|th)?(?![:.]?\d|-year| ?[ap]m)"
    r"(?:,? (?P<year>(?:19|20)\d\d|last year))?"
    r"|(?P<today>today|tonight|this (?=morning|afternoon|evening))"
    r"|(?P<yesterday>yesterday|last (?=night|evening))"
    rf"|(?P<count>\d\d?|{'|'.join(_COUNTS)}) days ago)\b"
)
_CLOCK = re.compile(r"(?i)\b(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))? ?([ap])\.?m\b")
# The first that fits, each with its first hour and its length. A night runs into the next day.
_PARTS = (
    (r"(early|wee|small) hours|before dawn", 0, 5),
    (r"midnight", 23, 2),
    (r"night", 20, 8),
    (r"morning|\bearly\b", 5, 7),
    (r"afternoon|\bnoon", 12, 5),
    (r"evening", 17, 4),
    (r"\blate\b", 20, 8),
)
_CLAUSE_END = re.compile(r"(?<=[a-z)\"'\u201d])(?<![ap]\.m)[.!?](?=\s|[A-Z])|\n")
# What else a day is given for. The verb nearest before the day decides.
_AFTERMATH = (
    r"said|says?|told|added|confirmed|announced|claimed|arrest\w*|held|nabbed|caught|apprehended"
    r"|detained|surrendered|booked|registered|lodged|filed|produced|remanded|recovered|rescued"
    r"|traced|approached|succumbed|died|released|discharged|identified|protest\w*|published|updated"
    r"|story is from|cracked|solved|picked up|surfaced"
)
_CRIME = (
    r"kill\w*|murder\w*|stab\w*|knifed|shot|shoot\w*|fired?|rob\w*|loot\w*|snatch\w*|stol\w*|theft"
    r"|burgl\w*|rap(?:e|ed|ing)|molest\w*|harass\w*|grop\w*|attack\w*|assault\w*|beat\w*|thrash\w*"
    r"|kidnap\w*|abduct\w*|missing|dup\w*|cheat\w*|clash\w*|incident|took place|happened|occurred"
    r"|found|death|broke"
)
_VERB = re.compile(rf"(?i)\b(?:(?P<aftermath>{_AFTERMATH})|{_CRIME})\b")
_SPEECH = ("said", "told")
_NEW_SUBJECT = re.compile(r"\b(who|whose|after|that|when|while|hostage|for \w+ing)\b")
_OPENING_CHARACTERS = 2000
_NEAR_CHARACTERS = 25
_DAY_S = 86_400


class When(NamedTuple):
    start: datetime
    span_s: int


def event_time(text: str, published: datetime) -> When | None:
    """`published` is in the city's zone, and the event lies before it."""
    clauses = _CLAUSE_END.split(text[:_OPENING_CHARACTERS])
    dated = [(clause, match) for clause in clauses for match in _crime_days(clause)]
    days = [_day_of(match, published.date()) for _, match in dated]
    if not (day := next(filter(None, days), None)):
        return None
    # The hour may come with a later mention of the same day, or with no day at all.
    same = [mention for mention, its_day in zip(dated, days, strict=True) if its_day == day]
    undated = [clause for clause in clauses if not _DAY.search(clause) and _tells_of_crime(clause)]
    clock = _first_clock([*(clause for clause, _ in same), *undated])
    midnight = datetime.combine(day, time(), published.tzinfo)
    when = _when(midnight, clock, " ".join(_around(*mention) for mention in same))
    left_s = int((published - when.start).total_seconds())
    return When(when.start, min(when.span_s, left_s)) if left_s >= 0 else None


def _crime_days(clause: str) -> Iterator[re.Match[str]]:
    """Leave out the days of "police said on Friday" and of "police on Friday arrested"."""
    for match in _DAY.finditer(clause):
        *_, before = None, *_VERB.finditer(clause, 0, match.start())
        after = _VERB.match(clause, match.end() + 1)
        if after and after["aftermath"]:
            continue
        between = clause[before.end() : match.start()] if before and before["aftermath"] else None
        is_speech = before and before[0] in _SPEECH and len(between or "") > _NEAR_CHARACTERS
        if between is None or is_speech or _NEW_SUBJECT.search(between):
            yield match


def _tells_of_crime(clause: str) -> bool:
    verbs = [verb for verb in _VERB.finditer(clause) if verb[0] not in _SPEECH]
    return not any(verb["aftermath"] for verb in verbs)


def _day_of(match: re.Match[str], today: date) -> date | None:
    if weekday := match["weekday"]:
        back = (today.weekday() - _WEEKDAYS.index(weekday.lower())) % 7
        is_last = match.string[: match.start()].lower().endswith("last ")
        return today - timedelta(back or 7 * is_last)
    if count := match["count"]:
        return today - timedelta(
            int(count) if count.isdigit() else _COUNTS.index(count.lower()) + 1
        )
    if match["today"] or match["yesterday"]:
        return today - timedelta(bool(match["yesterday"]))
    month = _MONTHS.index((match["month"] or match["month_last"])[:3].lower()) + 1
    day, told = int(match["day"] or match["day_first"]), match["year"] or ""
    is_last_year = bool(told) or (month, day) > (today.month, today.day)
    year = int(told) if told.isdigit() else today.year - is_last_year
    return date(year, month, day) if 1 <= day <= calendar.monthrange(year, month)[1] else None


def _first_clock(clauses: list[str]) -> timedelta | None:
    for match in filter(None, map(_CLOCK.search, clauses)):
        hour = int(match[1]) % 12 + 12 * (match[3].lower() == "p")
        return timedelta(hours=hour, minutes=int(match[2] or 0))
    return None


def _around(clause: str, match: re.Match[str]) -> str:
    return clause[max(match.start() - _NEAR_CHARACTERS, 0) : match.end() + _NEAR_CHARACTERS].lower()


def _when(midnight: datetime, clock: timedelta | None, around: str) -> When:
    part = next(
        ((first, hours) for words, first, hours in _PARTS if re.search(words, around)), None
    )
    if clock is not None:
        is_past_midnight = part is not None and part[0] >= 20 and clock < timedelta(hours=5)
        return When(midnight + clock + timedelta(is_past_midnight), 0)
    if part:
        return When(midnight + timedelta(hours=part[0]), part[1] * 3600)
    return When(midnight, _DAY_S)
