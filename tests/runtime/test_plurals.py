import numpy as np

from wayscore.runtime.plurals import counted


def test_only_one_takes_the_singular():
    assert [counted(n, "row") for n in (0, np.int64(1), 2000)] == ["0 rows", "1 row", "2,000 rows"]
    assert [counted(n, "fix is", "fixes are") for n in (1, 2)] == ["1 fix is", "2 fixes are"]
