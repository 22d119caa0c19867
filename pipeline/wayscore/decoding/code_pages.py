"""Guess the code page of a text that names none."""

import re
from itertools import islice

from charset_normalizer import from_bytes

WESTERN = "cp1252"
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøœùúûüßšžªºµ"
# The letters that each code page is used for, the likeliest page first.
_LATIN_PAGES = {
    WESTERN: _WESTERN_LETTERS,
    "cp1254": "âçğ\u0131îöşûü\u0307",
    "cp1250": "áâăäąćčçďđéęěíîĺľłńňóôöőŕřśšşťţúůüűýźżžß",
    "mac_roman": _WESTERN_LETTERS,
    "cp850": _WESTERN_LETTERS,
}
_OTHER_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "gb18030",
    "big5",
]
_JOINERS = "\u2019\u2013\u2014\xa0\xb4"
_PUNCTUATION = _JOINERS + "\u2018\u201c\u201d\u201e…«»¿¡°£€§•·©®™²½\xd7"
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff][@-~\x80-\xff]{0,80}")
_WORDS_SAMPLED = 2000
_FEW_BYTES = 8  # too few for detection to do better


def guess_code_page(content: bytes) -> str | None:
    if b"\0" in content:
        return None
    lenient = content.decode("utf-8", errors="replace")
    if lenient.count("\ufffd") * 4 <= len(lenient) - len(lenient.encode("ascii", errors="ignore")):
        return "utf-8"  # with a stray byte
    # A table is mostly digits and repeats, which would drown the few words that tell.
    words = dict.fromkeys(word[0] for word in islice(_WORD.finditer(content), _WORDS_SAMPLED))
    sample = b" ".join(words)
    runs = [len(run) for run in _HIGH_BYTES.findall(sample)]
    latin = min(_LATIN_PAGES, key=lambda page: _count_oddities(sample, page))
    is_alone = sum(run for run in runs if run < 3) * 2 >= sum(runs)  # as accented letters stand
    if is_alone and _count_oddities(sample, latin) * 4 <= sum(runs):
        return latin
    if not is_alone and (best := from_bytes(sample, cp_isolation=_OTHER_PAGES).best()):
        return best.encoding
    if is_alone and sum(runs) < _FEW_BYTES:
        return latin
    best = from_bytes(content).best()
    return best.encoding if best else None


def _count_oddities(sample: bytes, page: str) -> int:
    """Count the characters that a writer with this Latin code page would hardly have typed."""

    def is_odd(before: str, letter: str, after: str) -> bool:
        if letter in _PUNCTUATION:
            return before.isalpha() and after.isalpha() and letter not in _JOINERS
        is_usual = letter.lower()[-1] in _LATIN_PAGES[page]
        return not is_usual or (letter.isupper() and before.islower())

    text = f" {sample.decode(page, errors='replace')} "
    triples = zip(text, text[1:], text[2:], strict=False)
    return sum(is_odd(*triple) for triple in triples if not triple[1].isascii())
