import uuid

from wayscore import locks
from wayscore.storage import Folder


def test_a_half_written_claim_runs_out_like_any_other(monkeypatch):
    monkeypatch.setattr(locks, "LEASE_S", 0.1)
    store = Folder.at(f"memory://{uuid.uuid4().hex}")
    store.write("locks/step/killed", b"")
    with locks.locked(store, "step"):
        assert not store.has("locks/step/killed")
