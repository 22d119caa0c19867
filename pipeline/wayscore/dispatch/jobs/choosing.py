"""Choose jobs by a rule, or by the exact search and what stands in for it at its limits."""

import numpy as np

from wayscore.dispatch.jobs import exact
from wayscore.dispatch.jobs.bounds import find_bounds, least_costs
from wayscore.dispatch.jobs.lazy_search import search_lazily
from wayscore.dispatch.jobs.legs import LegFinder
from wayscore.dispatch.jobs.rules import RULES, follow_rule
from wayscore.dispatch.jobs.shortlist import Shortlist, make_shortlist
from wayscore.runtime.arrays import Floats, Ints


def choose_jobs(
    algorithm: str, legs: LegFinder, budget_km: float, seed: int
) -> tuple[list[int], list[str]]:
    """Return the jobs, and a note if `exact` could not prove that no others pay more."""
    table = legs.jobs
    if algorithm != "exact":
        return follow_rule(RULES[algorithm], table, legs.after, budget_km, seed), []
    bounds, kept = find_bounds(legs), Shortlist(np.arange(len(table.utility)), -np.inf)
    if len(table.utility) - 1 > exact.MAX_JOBS:
        kept = make_shortlist(table, bounds, budget_km, exact.MAX_JOBS)

    def measure(job: int, later: Ints) -> Floats:
        return legs.between(kept.jobs[job], kept.jobs[later]).cost_km

    least = least_costs(table, bounds, kept.jobs, budget_km)
    among, is_best = search_lazily(least, measure, table.utility[kept.jobs], budget_km)
    found: list[int] = kept.jobs[among].tolist()
    if is_best and kept.ceiling <= table.utility[found].sum() + exact.SLACK:
        return found, []

    by_rules = (follow_rule(rule, table, legs.after, budget_km) for rule in RULES.values())
    found = max(found, *by_rules, key=lambda chosen: table.utility[chosen].sum())
    if not is_best:
        return found, [
            f"The full search stopped at {exact.MAX_LABELS:,} partial choices, and a coarser one "
            "took its place; a better choice may exist."
        ]
    return found, [
        f"The shift has over {exact.MAX_JOBS:,} jobs, so the search took the most promising "
        f"{exact.MAX_JOBS:,}. A better choice may exist, but none pays more than "
        f"{max(kept.ceiling, table.utility[found].sum()):,.2f}."
    ]
