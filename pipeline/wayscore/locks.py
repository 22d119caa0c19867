"""Keep two processes from doing the same step in one store. A killed holder frees its lock."""

import logging
import random
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import filelock

from wayscore.errors import StoreError, WayscoreError
from wayscore.storage import Folder

log = logging.getLogger(__name__)

LEASE_S = 90.0

_RENEWALS = 6  # in the time of one lease


def locked(store: Folder, name: str) -> AbstractContextManager[None]:
    """Wait for as long as another process holds the lock."""
    locks = store / "locks"
    return _file_lock(locks, name) if store.is_local else _lease(locks / name, name)


@contextmanager
def _file_lock(locks: Folder, name: str) -> Iterator[None]:
    lock = filelock.FileLock(Path(locks.path, name))
    with locks.failing_to("write", name):
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            _say_waiting(name)
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _lease(claims: Folder, name: str) -> Iterator[None]:
    """Whoever writes a claim and then sees no other live one holds the lock.

    That needs only that a listing shows every finished write, as S3's does, and clocks that agree.
    """
    own, released, is_said = uuid.uuid4().hex, threading.Event(), False
    damaged: dict[str, float] = {}

    def claim() -> None:
        claims.write_json(own, {"until": time.time() + LEASE_S})

    def renew() -> None:
        while not released.wait(LEASE_S / _RENEWALS):
            with suppress(WayscoreError):
                claim()

    while True:
        claim()
        if not any(_is_live(claims, other, damaged) for other in claims.names() if other != own):
            break
        (claims / own).remove()
        if not is_said:
            _say_waiting(name)
        is_said = True
        time.sleep(random.uniform(0.2, 1) * LEASE_S / 30)
    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        released.set()
        renewer.join()
        with suppress(WayscoreError):
            (claims / own).remove()


def _is_live(claims: Folder, name: str, damaged: dict[str, float]) -> bool:
    """A damaged claim may be half written, so it gets one lease, whose end `damaged` keeps."""
    try:
        until = claims.read_json(name)["until"]
        damaged.pop(name, None)
    except StoreError:
        return claims.has(name)
    except (WayscoreError, KeyError):
        if not claims.has(name):
            return False
        until = damaged.setdefault(name, time.time() + LEASE_S)
    if until < time.time():
        (claims / name).remove()
    return bool(until >= time.time())


def _say_waiting(name: str) -> None:
    log.info("Waiting for another run, which is busy with %s", name)
