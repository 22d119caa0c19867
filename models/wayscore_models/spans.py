"""A place as a text names it."""

from dataclasses import dataclass
from typing import Literal, get_args

# `in` is the city or region of the event. `other` is a place where it did not happen, such as a
# court, a hospital or someone's home.
Role = Literal["at", "on", "from", "to", "in", "other"]
ROLES: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True)
class Span:
    """`text` is cut from the source at `start:end`, never rebuilt from tokens."""

    text: str
    start: int
    end: int
    role: Role
    confidence: float = 1.0  # that it has this role
