import pytest

from wayscore import WayscoreError
from wayscore.routing.options import check_options

USUAL = {"algorithm": "best", "objective": "safety", "overhead": 20}


@pytest.mark.parametrize(
    ("name", "given"),
    [
        *(
            ("overhead", given)
            for given in (-1, 1e9, float("nan"), "a fifth", "20%%", "nan%", None)
        ),
        *(("algorithm", given) for given in ("a", "", ["msr"])),
        *(("objective", given) for given in ("a", None)),
        ("budget", "money"),
        *(("turn_penalty", given) for given in (-1, 101, float("inf"))),
        *(("alternatives", given) for given in (-1, 4, 1.5, "2")),
        *(("time_limit", given) for given in (-1, 601, float("nan"))),
    ],
)
def test_a_bad_option_is_named(name, given):
    with pytest.raises(WayscoreError, match=name):
        check_options(**USUAL | {name: given})


@pytest.mark.parametrize("typed", ["35", "35%", " 35 % ", "35 per cent"])
def test_a_percentage_may_be_typed_with_its_sign(typed):
    options = check_options(None, "both", typed, risk_margin=typed)
    assert (options.overhead, options.risk_margin) == (35, 35)


def test_a_misspelt_choice_gets_a_suggestion():
    with pytest.raises(WayscoreError, match="did you mean 'msr-kseeds'"):
        check_options("msr-kseed", "safety", 20)


def test_a_time_limit_is_only_for_best():
    with pytest.raises(WayscoreError, match="for the algorithm best, not for least-risk"):
        check_options(None, "safety", 20, time_limit=1)
