"""Add a random value to .env for each secret that docker-compose.yml needs and that has none."""

import base64
import re
import secrets
import sys
from pathlib import Path

COMPOSE = Path(__file__).parents[1] / "docker-compose.yml"


def new_secret(name: str) -> str:
    """Hexadecimal, so that it can stand in a URL. Airflow's Fernet key must be Base64."""
    if name == "FERNET_KEY":
        return base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()
    return secrets.token_hex(32)


def main(path: Path) -> None:
    path.touch()
    path.chmod(0o600)
    lines = path.read_text().splitlines()
    given = {line.partition("=")[0].strip() for line in lines}
    needed = dict.fromkeys(re.findall(r"\$\{(\w+):\?", COMPOSE.read_text()))
    lines += [f"{name}={new_secret(name)}" for name in needed if name not in given]
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else COMPOSE.with_name(".env"))
