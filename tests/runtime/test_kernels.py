"""The private parts of numba that the decorators rest on. Run these before allowing a newer one."""

import gc
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import numpy as np
import pytest
from packaging.requirements import Requirement

from wayscore.runtime.kernels import bare, kernel

TYPES = """
from typing import NamedTuple
class {name}(NamedTuple):
    value: int
"""
PROGRAM = """
from {module} import {name}
from wayscore.runtime.kernels import {decorator}

@{decorator}
def times(box):
    return box.value * {factor}

print(times({name}(7)), len(times.stats.cache_hits))
"""


def install(folder, module, name, factor, decorator="kernel"):
    for old in folder.glob("*.py"):
        old.unlink()
    (folder / f"{module}.py").write_text(TYPES.format(name=name))
    program = PROGRAM.format(module=module, name=name, factor=factor, decorator=decorator)
    (folder / "program.py").write_text(program)


def start(folder, first="pass"):
    done = subprocess.run(
        [sys.executable, "-B", "-c", f"{first}; import program"],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done


def run(folder, first="pass"):
    """Return the kernel's result, and whether it came from the disk."""
    result, hits = map(int, start(folder, first).stdout.split())
    return result, hits > 0


@pytest.mark.parametrize(
    ("module", "name", "decorator"), [("boxes", "Crate", "kernel"), ("crates", "Box", "bare")]
)
def test_an_index_that_names_a_renamed_class_or_module_is_replaced(
    tmp_path, module, name, decorator
):
    install(tmp_path, "boxes", "Box", 2, decorator)
    assert run(tmp_path) == (14, False)
    install(tmp_path, module, name, 10, decorator)
    assert [run(tmp_path), run(tmp_path)] == [(70, False), (70, True)]


def test_such_an_index_costs_only_time_where_it_cannot_be_replaced(tmp_path):
    install(tmp_path, "boxes", "Box", 2)
    run(tmp_path)
    install(tmp_path, "boxes", "Crate", 10)
    full_disk = "import os, unittest.mock as m; os.replace = m.Mock(side_effect=OSError(28, ''))"
    assert run(tmp_path, full_disk) == (70, False)


def test_only_a_bare_kernel_runs_without_numbas_counting_of_references(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def total(values):
        return values[0] + values[1]

    def allocate():
        return np.zeros(3)

    assert bare(total)(np.array([2, 3])) == 5
    assert kernel(allocate)().tolist() == [0, 0, 0]
    with pytest.raises(Exception, match="NRT"):
        bare(lambda: np.zeros(3).sum())()


CALLS = """
import numpy as np
from wayscore.runtime.kernels import kernel

@kernel
def filled(count):
    return np.full(count, 7)

@kernel
def both(count):
    return len(filled(1)) + len(filled(2)) + len(filled(count))

print(both(3), filled(2).sum(), len(filled._callee.signatures))
"""


def test_a_helper_is_translated_once_and_can_be_called_after_its_caller_is_loaded(tmp_path):
    (tmp_path / "program.py").write_text(CALLS)
    first, second = start(tmp_path), start(tmp_path)
    assert (first.stdout, second.stdout) == ("6 14 1\n", "6 14 0\n")
    assert first.stderr.count("only the first time") == 1
    assert second.stderr == ""


def test_a_kernel_may_call_itself_print_and_raise(capsys):
    assert _count_down(2) == 2
    assert capsys.readouterr().out == "2\n1\n"
    with pytest.raises(ValueError, match="negative"):
        _count_down(-1)
    assert gc.isenabled()


@kernel
def _count_down(number):
    if number < 0:
        raise ValueError("negative")
    if number == 0:
        return 0
    print(number)
    return 1 + _count_down(number - 1)


@pytest.mark.parametrize(
    ("setup", "notice"),
    [
        ("logging.basicConfig()", "Compiling"),
        ("logging.basicConfig(level='INFO')", "INFO:wayscore.runtime.kernels:Compiling"),
        ("logging.getLogger('wayscore').setLevel('WARNING')", ""),
    ],
)
def test_the_notice_of_compiling_follows_the_users_logging(tmp_path, setup, notice):
    install(tmp_path, "boxes", "Box", 2)
    assert start(tmp_path, f"import logging; {setup}").stderr.split(" ")[0] == notice


BORROWING = """
import sys
from typing import NamedTuple
import numba
import numpy as np
from numba.core.runtime import rtsys
from wayscore.runtime.kernels import kernel

class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray

@kernel
def turned(pair, times):
    kept = [pair.left]
    for _ in range(times):
        other = pair
        pair = Pair(other.right, np.full(2, other.left[0] + 1.0))
        kept.append(other.left)
    return pair, kept[0]

@kernel
def first(pair):
    return turned(Pair(pair.left, pair.right.copy()), 3)[0].left, turned(pair, 0)[1], pair.right

given = Pair(np.zeros(2), np.full(2, 10.0))
before = sys.getrefcount(given.left), sys.getrefcount(given.right)
for _ in range(3):
    assert [array[0] for array in first(given)] == [11, 0, 10]
assert before == (sys.getrefcount(given.left), sys.getrefcount(given.right))
counts = rtsys.get_allocation_stats()
assert counts.alloc == counts.free > 0

# The user's own code finds the parts of numba that a kernel was the first to ask for.
assert numba.njit(lambda value: np.full(2, value + 1.0).copy())(4.0).tolist() == [5, 5]
"""


def test_arrays_are_freed_exactly_once_and_other_numba_code_still_works(tmp_path):
    (tmp_path / "program.py").write_text(BORROWING)
    start(tmp_path, "import os; os.environ['NUMBA_NRT_STATS'] = '1'")


SECOND = """
from wayscore.runtime.kernels import kernel

@kernel
def double(number):
    return 2 * number

def prepare(text):
    double(int(text))
"""
FIRST = """
from second import double, prepare
from wayscore.runtime import second_compiler
from wayscore.runtime.kernels import is_yet_to_be_stored

second_compiler.usable_cores = lambda: 2
assert is_yet_to_be_stored(double)
second_compiler.SecondCompiler(prepare, {argument!r}).wait()
print(double(4), len(double.stats.cache_hits))
assert not is_yet_to_be_stored(double)
"""


@pytest.mark.parametrize(("argument", "is_found"), [("1", True), ("not a number", False)])
def test_a_second_process_leaves_its_kernels_on_disk_and_may_fail(tmp_path, argument, is_found):
    (tmp_path / "second.py").write_text(SECOND)
    (tmp_path / "program.py").write_text(FIRST.format(argument=argument))
    assert run(tmp_path) == (8, is_found)


def test_no_release_of_numba_after_the_tested_one_is_allowed():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    requirements = map(Requirement, project["dependencies"])
    (allowed,) = (one.specifier for one in requirements if one.name == "numba")
    major, minor = numba.version_info.short
    assert numba.__version__ in allowed
    assert f"{major}.{minor + 1}.0" not in allowed
