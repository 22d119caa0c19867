import pytest

from tests.support.paces import share_marked


@pytest.mark.parametrize(
    "ward",
    [
        {"per_year": 10, "months": 12},
        {"per_year": 100, "months": 1 / 30},
        {"per_year": 100, "months": 3, "by_month": True},
        {"per_year": 100, "months": 6, "burst": 4},
    ],
)
def test_a_steady_ward_is_seldom_marked(ward):
    assert sum(share_marked(**ward)) <= 0.04


def test_a_halved_ward_is_usually_marked_as_fallen():
    fell, rose = share_marked(300, 12, ratio=0.5, by_month=True, wards=200)
    assert fell > 0.85
    assert rose == 0
