import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.graphs import SEEDS
from wayscore.routing.msr.potentials import Potential
from wayscore.routing.msr.selection import disjoint, feasible, nearly_feasible, single


def table_3_1(spare):
    gain = np.array([[7, 15, 15, 10], [7, 16, 0, 0], [5, 15, 0, 0], [0, 0, 0, 0]], float)
    extra = np.array([[5, 12, 18, 15], [5, 10, 0, 0], [8, 10, 0, 0], [0, 0, 0, 0]], float)
    return Potential(gain, extra, spare)


@st.composite
def potentials(draw):
    """Some parts gain nothing, some are short cuts, and long parts may be left out."""
    random, count = np.random.default_rng(draw(SEEDS)), draw(st.integers(1, 7))
    shape = count, random.integers(1, count + 1)
    gain = random.integers(-5, 20, shape).clip(0) * 1.0
    gain[np.indices(shape).sum(axis=0) >= count] = 0
    return Potential(gain, random.integers(-8, 20, shape) * 1.0, float(random.integers(30)))


def totals(potential, choice):
    """Return the gain and the extra cost of the chosen parts, which must be disjoint."""
    firsts = np.flatnonzero(choice.spans)
    spans = choice.spans[firsts]
    assert all(firsts + spans <= np.append(firsts[1:], len(choice.spans)))
    return potential.gain[firsts, spans - 1].sum(), potential.extra[firsts, spans - 1].sum()


def all_totals(potential, first=0):
    """Yield those of every set of disjoint parts that gain something."""
    if first == len(potential.gain):
        yield 0, 0
        return
    yield from all_totals(potential, first + 1)
    for last in np.flatnonzero(potential.gain[first]):
        for gain, extra in all_totals(potential, first + last + 1):
            yield gain + potential.gain[first, last], extra + potential.extra[first, last]


def best_of(pairs):
    return max(pairs, key=lambda pair: (pair[0], -pair[1]))


@pytest.mark.parametrize(
    ("select", "spare", "wanted"),
    [
        (disjoint, 20.0, (30, 22)),
        (feasible, 20.0, (29, 20)),
        (feasible, 15.0, (23, 15)),
        (nearly_feasible, 20.0, (29, 20)),
        (single, 20.0, (16, 10)),
    ],
)
def test_table_3_1_of_the_thesis_is_reproduced(select, spare, wanted):
    assert totals(table_3_1(spare), select(table_3_1(spare))) == wanted


@given(potentials())
def test_ssr_takes_the_one_part_that_gains_the_most(potential):
    choice = single(potential)
    assert totals(potential, choice)[0] == potential.gain.max()
    assert np.count_nonzero(choice.spans) == potential.gain.any()


@given(potentials())
def test_optd_equals_brute_force(potential):
    assert totals(potential, disjoint(potential)) == best_of(all_totals(potential))


@given(potentials())
def test_optf_equals_brute_force(potential):
    choice = feasible(potential)
    within = (pair for pair in all_totals(potential) if pair[1] <= potential.spare)
    assert totals(potential, choice) == best_of(within)
    assert choice.is_optimal


def test_optf_lets_a_short_cut_pay_for_a_later_detour():
    potential = Potential(np.array([[1.0], [9.0]]), np.array([[-10.0], [12.0]]), 2.0)
    assert totals(potential, feasible(potential)) == (10, 2)


@given(potentials())
def test_suboptf_is_feasible_and_gains_as_much_as_any_one_part_that_fits(potential):
    gain, extra = totals(potential, nearly_feasible(potential))
    assert extra <= potential.spare
    assert gain >= potential.gain[potential.extra <= potential.spare].max(initial=0)


@given(potentials())
def test_optf_stays_feasible_when_it_must_drop_sets(potential):
    choice = feasible(potential, max_sets=2)
    gain, extra = totals(potential, choice)
    assert extra <= potential.spare
    assert not choice.is_optimal or gain == totals(potential, feasible(potential))[0]
