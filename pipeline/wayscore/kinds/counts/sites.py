"""Reduce counts of any hour and length to each site's walkers an hour, by day and at night."""

import numpy as np
import pandas as pd

from wayscore.kinds.counts.profile import DARK, DAY, NIGHT, VARIANCE, WALKERS, sum_over
from wayscore.kinds.counts.settings import DAY_MINUTES

# A label is the site's figure, and then one of these.
DAY_LABEL, NIGHT_LABEL = "walkers an hour by day", "walkers an hour at night"
# Variances of the log of footfall. The first is that of the model's error at one site.
MODEL_VARIANCE = 0.4
_DAY_VARIANCE = 0.08  # from one day to another
_LEAST_VARIANCE = 0.02  # of the counting itself

_MIDDAY = 13 * 60
_UNTIMED_VARIANCE = 0.2
_OTHER_HOURS = 0.05  # the weight of a count outside a period's own hours, beside one inside
_HALF_LIFE = pd.Timedelta(days=2 * 365)
_UNDATED_WEIGHT = 0.25
_SITE = ["lat", "lon", "is_night"]


def reduce_to_sites(intervals: pd.DataFrame) -> pd.DataFrame:
    """Return evidence: a row for each site and period, with the time of its latest count.

    `value` is walkers an hour, and `confidence` the share of the model's error that it takes away.
    """
    rows = _against_profile(intervals)
    age = rows.groupby(_SITE)["time"].transform("max") - rows["time"]
    weight = (0.5 ** (age / _HALF_LIFE)).fillna(_UNDATED_WEIGHT)
    weight *= np.where(rows["own_hours"] > 0, 1, _OTHER_HOURS)
    weight /= weight.groupby([rows[field] for field in _SITE]).transform("max")
    sums = rows[["count", "hours", "variance_hours"]].mul(weight, axis=0)
    sums = pd.concat([rows[_SITE], sums], axis=1).groupby(_SITE).sum()

    latest = rows.sort_values("time", na_position="first").drop_duplicates(_SITE, keep="last")
    sites = latest.set_index(_SITE)[["time", "span_s"]].reindex(sums.index)
    variance = (
        _LEAST_VARIANCE
        + 1 / (sums["count"] + sums["hours"] + 0.5)  # chance; a long count of none is sure too
        + _DAY_VARIANCE / _days_counted(rows)
        + sums["variance_hours"] / sums["hours"] * (1 - _share_of_period(rows))
    )
    sites = sites.assign(
        value=(sums["count"] / sums["hours"]).round(2),
        confidence=(MODEL_VARIANCE / (MODEL_VARIANCE + variance)).round(3),
    ).reset_index()
    period = np.where(sites.pop("is_night"), NIGHT_LABEL, DAY_LABEL)
    place = sites["lat"].map("{:.6f}, ".format) + sites["lon"].map("{:.6f}: ".format)
    return sites.assign(
        label=sites["value"].map("{:,.0f} ".format).astype("str") + period,
        record_id=place.astype("str") + period,  # Further counts leave a site its id.
    )


def _against_profile(intervals: pd.DataFrame) -> pd.DataFrame:
    """Add `hours`: how many mean hours of its period would bring as many walkers as each count."""
    minutes, is_untimed = intervals["minutes"].to_numpy(), intervals["start_minute"].isna()
    start = intervals["start_minute"].fillna(_MIDDAY - intervals["minutes"] / 2).to_numpy()
    walkers = sum_over(WALKERS, start, minutes)
    is_night = sum_over(WALKERS * DARK, start, minutes) > walkers / 2
    hours = np.where(is_night, walkers / WALKERS[NIGHT].mean(), walkers)
    hours = np.where(is_untimed & (minutes <= 60 * DAY.sum()), minutes / 60, hours)
    variance = sum_over(WALKERS * VARIANCE, start, minutes) / walkers
    return intervals.assign(
        is_night=is_night,
        hours=hours,
        own_hours=np.where(
            is_night, sum_over(NIGHT, start, minutes), sum_over(DAY, start, minutes)
        ),
        variance_hours=hours * np.where(is_untimed, _UNTIMED_VARIANCE, variance),
    )


def _days_counted(rows: pd.DataFrame) -> pd.Series:
    # Any midnight would cut some city's day in two, so days are counted from each site's first.
    day = (rows["time"] - rows.groupby(_SITE)["time"].transform("min")).dt.days
    days = rows.assign(day=day, days=np.ceil(rows["minutes"] / DAY_MINUTES))
    return days.drop_duplicates([*_SITE, "day"]).groupby(_SITE)["days"].sum()


def _share_of_period(rows: pd.DataFrame) -> pd.Series:
    """Return how much of the period's hours was counted at some time, and so needs no profile."""
    distinct = rows.drop_duplicates([*_SITE, "start_minute"])
    share = distinct["own_hours"] / np.where(distinct["is_night"], NIGHT.sum(), DAY.sum())
    return distinct.assign(share=share).groupby(_SITE)["share"].sum().clip(upper=1)
