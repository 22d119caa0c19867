import logging
import signal
import sys
import threading

import pytest

from wayscore.routing.batch import threads
from wayscore.routing.batch.threads import map_chunks, map_items
from wayscore.runtime import progress


@pytest.mark.parametrize("count", [0, 1, 7, 1000])
def test_each_item_is_worked_on_once_and_in_order(count):
    assert list(map_items(str, range(count))) == list(map(str, range(count)))


def test_no_chunk_is_larger_than_allowed():
    chunks = list(map_chunks(lambda rows: rows.stop - rows.start, 1000, sizes=(4, 30)))
    assert (sum(chunks), max(chunks)) == (1000, 30)


def test_every_core_has_a_thread(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 3)
    meeting = threading.Barrier(3, timeout=60)
    assert sorted(map_items(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(map_items(lambda number: 1 / (number - 50), range(100)))


def test_after_ctrl_c_no_further_item_is_begun(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 1)
    begun, stopped = [], threading.Event()

    def work(_):
        begun.append(threading.current_thread())
        if len(begun) == 20:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            stopped.wait(60)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        list(map_items(work, range(1000)))
    signal.signal(signal.SIGINT, usual)
    stopped.set()
    begun[0].join(60)
    assert len(begun) == 20


@pytest.fixture
def long_work(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_SILENT_S", 0)
    caplog.set_level(logging.WARNING, "wayscore")
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    return lambda: list(map_items(str, range(1000), "Routes"))


def test_a_notebook_is_shown_one_line(long_work, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    long_work()
    assert capsys.readouterr().err.endswith("\rRoutes: 1,000 of 1,000\n")


def test_a_plain_loop_is_shown_the_same_way(long_work, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    assert list(progress.track("abc", "Files")) == ["a", "b", "c"]
    assert capsys.readouterr().err.endswith("\rFiles: 3 of 3\n")


def test_a_log_gets_lines_only_if_it_asks(long_work, capsys, caplog):
    long_work()
    assert not capsys.readouterr().err + caplog.text
    caplog.set_level(logging.INFO, "wayscore")
    long_work()
    assert "Routes: 8 of 1,000" in caplog.text
