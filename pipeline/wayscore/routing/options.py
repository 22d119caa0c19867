"""What may be asked of a route. Light, so that the command line can show it in its help."""

from wayscore.errors import WayscoreError, suggest

ALGORITHMS = ("shortest", "msr")
DEFAULT_ALGORITHM = "msr"
OBJECTIVES = {"safety": "safety_classic"}
DEFAULT_OVERHEAD = 20.0
MAX_OVERHEAD = 200.0


def check_options(algorithm: str, objective: str, overhead: float) -> None:
    if objective not in OBJECTIVES:
        raise WayscoreError(f"unknown objective {objective!r}; {suggest(objective, OBJECTIVES)}")
    if algorithm not in ALGORITHMS:
        raise WayscoreError(f"unknown algorithm {algorithm!r}; {suggest(algorithm, ALGORITHMS)}")
    if not (isinstance(overhead, int | float) and 0 <= overhead <= MAX_OVERHEAD):
        raise WayscoreError(
            f"overhead must be from 0 to {MAX_OVERHEAD:g} percent, not {overhead!r}"
        )
