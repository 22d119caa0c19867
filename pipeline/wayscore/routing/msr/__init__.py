"""Multiple segment replacement (Kaur 2022, chapters 2 and 3).

Every algorithm of the family takes the same four steps, and is a choice for the first three:

1. seeds: paths within the budget to start from
2. potential: what replacing each part of a seed might gain
3. selection: which parts to replace
4. replacement: search a detour for each of those, the most promising first
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from wayscore.routing.edge_scores import worth
from wayscore.routing.msr import potentials, seeds, selection
from wayscore.routing.msr.potentials import Potential, max_span
from wayscore.routing.msr.replacement import replace_parts
from wayscore.routing.msr.walks import Walks, make_walks
from wayscore.routing.problem import Problem, SearchResult
from wayscore.runtime.arrays import Ints
from wayscore.runtime.cancelling import stop_if_cancelled

_THINNED = "There were too many sets of detours to keep, so a slightly better one may exist."


class Variant(NamedTuple):
    seeds: Callable[[Problem], list[Ints]]
    potential: Callable[[Problem, Walks, Ints], Potential]
    selection: Callable[[Potential], selection.Selection]


VARIANTS = {
    "ssr": Variant(seeds.shortest, potentials.by_search, selection.single),
    "msr-optf": Variant(seeds.shortest, potentials.by_search, selection.feasible),
    "msr-suboptf": Variant(seeds.shortest, potentials.by_search, selection.nearly_feasible),
    "msr": Variant(seeds.shortest, potentials.by_search, selection.disjoint),
    "va-msr": Variant(seeds.shortest, potentials.by_vicinity, selection.disjoint),
    "msr-kseeds": Variant(seeds.in_vicinity, potentials.by_search, selection.disjoint),
}


def improve(problem: Problem, variant: Variant) -> SearchResult:
    """Return a loop-free path within the budget that is worth no less than the shortest."""
    return max(answers(problem, [variant]), key=lambda answer: worth(problem.scores, answer.path))


def answers(problem: Problem, recipes: Iterable[Variant]) -> Iterator[SearchResult]:
    """Yield what each recipe makes of each of its seeds. Recipes share the potentials."""
    known: dict[tuple[object, bytes], Potential] = {}
    corridor, scores = problem.corridor, problem.scores
    walks = make_walks(corridor.network, scores)
    for variant in recipes:
        for seed in variant.seeds(problem):
            stop_if_cancelled()
            if (key := (variant.potential, seed.tobytes())) not in known:
                known[key] = variant.potential(problem, walks, seed)
            parts, is_optimal = variant.selection(known[key])
            path = replace_parts(corridor, scores, walks, seed, parts, known[key].gain)
            notes = [] if is_optimal else [_THINNED]
            if (span := max_span(len(seed))) < len(seed):
                notes.append(f"The trip is long, so only parts of up to {span} edges were tried.")
            yield SearchResult(path, False, tuple(notes))
