"""Words that agree with a count, for messages in English."""


def counted(number: int, singular: str, plural: str = "") -> str:
    """Return "1 row" or "2,000 rows". A verb may follow, as in "row is" and "rows are"."""
    return f"{number:,} {agreeing(number, singular, plural or singular + 's')}"


def agreeing(number: float, singular: str, plural: str) -> str:
    """For words that stand apart from their count."""
    return singular if number == 1 else plural
