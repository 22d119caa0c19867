"""The real Airflow, started by `wayscore airflow` and driven through its API."""

import json
import socket
import subprocess
import sys
import time

import psutil
import requests


class Airflow:
    def __init__(self, home, *configs):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.home, self.url = home, f"http://127.0.0.1:{port}"
        command = ["airflow", *configs, "--home", home, "--port", str(port)]
        self._command = [sys.executable, "-m", "wayscore", *command]
        self._session = requests.Session()

    def __enter__(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.PIPE, text=True)
        self.greeting = ""
        for line in self.process.stdout:
            self.greeting += line
            if "Ctrl+C" in line:
                break
        passwords = self.home / "simple_auth_manager_passwords.json.generated"
        login = {"username": "admin", "password": json.loads(passwords.read_text())["admin"]}
        token = self._session.post(f"{self.url}/auth/token", json=login).json()["access_token"]
        self._session.headers["Authorization"] = f"Bearer {token}"
        return self

    def __exit__(self, *_):
        family = self.family()
        self.process.terminate()
        self.process.communicate(timeout=60)
        assert self.process.returncode == 0
        _, left = psutil.wait_procs(family, timeout=5)
        assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def call(self, path, body=None):
        method = "GET" if body is None else "POST"
        reply = self._session.request(method, f"{self.url}/api/v2/{path}", json=body, timeout=60)
        reply.raise_for_status()
        return reply.json()

    def trigger(self, dag_id, **conf):
        run = self.call(f"dags/{dag_id}/dagRuns", {"logical_date": None, "conf": conf})
        return self.finished(dag_id, run["dag_run_id"])

    def finished(self, dag_id, prefix):
        """Wait for the run whose id starts with `prefix`, and return its tasks by id."""
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            for run in self.call(f"dags/{dag_id}/dagRuns")["dag_runs"]:
                if run["dag_run_id"].startswith(prefix) and run["state"] in ("success", "failed"):
                    tasks = self.call(f"dags/{dag_id}/dagRuns/{run['dag_run_id']}/taskInstances")
                    return {task["task_id"]: task for task in tasks["task_instances"]}
            time.sleep(1)
        raise TimeoutError(f"no {prefix} run of {dag_id} finished")
