import re
import stat
import subprocess
import sys

import yaml

from tests.support.cluster import COMPOSE, ROOT, make_env
from wayscore.config import load_config

SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_file_fits_the_compose_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "compose-spec",
        COMPOSE,
    ]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_every_service_is_pinned_unprivileged_and_checked():
    for name, service in SERVICES.items():
        assert re.search(r":\d+\.\d+", service["image"]), name
        assert service["user"].partition(":")[0] not in ("0", "root"), name
        assert "healthcheck" in service or service["restart"] == "no", name
    assert re.search(r"^FROM \S+:\d+\.\d+\.\d+", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_only_the_two_web_ports_are_published_and_on_loopback():
    published = [(name, port) for name, s in SERVICES.items() for port in s.get("ports", ())]
    assert [name for name, _ in published] == ["airflow", "map"]
    assert all(port.startswith("127.0.0.1:") for _, port in published)


def test_workers_can_write_to_nothing_shared_but_the_store():
    assert all(volume.endswith(":ro") for volume in SERVICES["worker"]["volumes"])


def test_tasks_wait_for_the_api_and_for_a_slot_and_only_workers_limit_them():
    for name in ("scheduler", "worker", "poller"):
        assert SERVICES[name]["depends_on"]["airflow"] == {"condition": "service_healthy"}
    settings = SERVICES["scheduler"]["environment"]
    assert int(settings["AIRFLOW__CORE__PARALLELISM"]) >= 1000
    turns = int(settings["AIRFLOW__SCHEDULER__NUM_STUCK_IN_QUEUED_RETRIES"]) + 1
    assert turns * int(settings["AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT"]) >= 86_400


def test_the_object_store_is_a_version_that_keeps_its_writes():
    assert tuple(map(int, SERVICES["s3"]["image"].split(":")[1].split("."))) >= (4, 43)


def test_secrets_are_random_private_and_kept_once_made(tmp_path):
    first, other = make_env(path := tmp_path / "one"), make_env(tmp_path / "other")
    assert first.keys() == set(re.findall(r"\$\{(\w+)(?::\?|\})", COMPOSE.read_text()))
    assert not set(first.values()) & set(other.values())
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert make_env(path) == first


def test_the_clusters_sample_is_the_sample():
    own, usual = (
        load_config(ROOT / f"{folder}/sample.yaml") for folder in ("cluster/cities", "configs")
    )
    assert dict(own) | {"store": usual.store} == dict(usual)


def test_a_file_of_the_users_settings_gets_its_secrets_and_becomes_private(tmp_path):
    (path := tmp_path / ".env").write_text("SLOTS=4\n")
    (tmp_path / "cluster").symlink_to(ROOT / "cluster")
    command = ["make", "--file", ROOT / "Makefile", ".env", f"PYTHON={sys.executable}"]
    (tmp_path / COMPOSE.name).symlink_to(COMPOSE)
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert re.match(r"SLOTS=4\nS3_SECRET=\w+", path.read_text())
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
