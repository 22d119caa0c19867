import numpy as np

from wayscore.web.ranks import RANK_CUTS, rank_classes


def test_a_rank_is_the_share_of_the_known_length_that_scores_lower():
    random = np.random.default_rng(0)
    scores = random.integers(0, 60, 300) / 10
    known_m = random.uniform(1, 500, 300) * (scores < 5)
    for score, found in zip(scores, rank_classes(scores, known_m), strict=True):
        lower_m = known_m[scores < score].sum() + known_m[scores == score].sum() / 2
        assert found == sum(lower_m / known_m.sum() >= cut for cut in RANK_CUTS)


def test_no_street_is_among_the_riskiest_where_all_are_alike_or_unknown():
    assert rank_classes(np.full(9, 4.0), np.ones(9)).min() >= 2
    assert rank_classes(np.arange(9.0), np.zeros(9)).min() >= 2
