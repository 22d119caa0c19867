"""A real PostgreSQL of the test's own, on a Unix socket."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


def binaries():
    """Return the folder of a server that has pgRouting, or None."""
    for control in sorted(Path("/usr/share/postgresql").glob("*/extension/pgrouting.control")):
        return Path("/usr/lib/postgresql") / control.parts[-3] / "bin"
    return None


@contextmanager
def postgres(port=None):
    """Yield a function that runs a script in psql and returns the lines that it prints.

    With a port, the server listens on loopback too.
    """
    user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments, script=None):
            command = [binaries() / program, *arguments]
            done = subprocess.run(
                command, input=script, user=user, cwd=folder, capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, done.stderr
            return done.stdout.splitlines()

        address, port = ("127.0.0.1", str(port)) if port else ("", "5432")
        options = f"-F -k {folder} -p {port} -c listen_addresses='{address}'"
        run("initdb", "--no-sync", "--encoding=UTF8", "--locale=C", "data")
        run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options)
        psql = "psql", "-qAt", "-v", "ON_ERROR_STOP=1", "-h", folder, "-p", port, "postgres"
        try:
            yield lambda script: run(*psql, script=script)
        finally:
            run("pg_ctl", "stop", "-D", "data", "-m", "immediate")
