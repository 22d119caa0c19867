"""What may be asked of the dispatchers. Light, so that the command line can show it in its help."""

from wayscore.errors import check_number

OPERATORS = ("linear", "quadratic", "cubic")
MATCHERS = ("stable", "greedy", "knd", "lipg", "optimal")
TASK_SEARCHES = ("exact", "doh", "kgh", "mdh", "mrh")
JOB_SEARCHES = ("exact", "best-first", "nearest-neighbour", "utility-greedy", "random")
DATE_ORDERS = ("day-first", "month-first")

CAPACITY = 4
DEADLINE_MIN = 30.0
BATCH_S = 10.0
PATIENCE_MIN = 3.0
MAX_WAIT_MIN = 10.0
SHIFT_MIN = 480.0
NEAREST = 5
TASK_OVERHEAD = 25.0

MOST_MINUTES = 1440.0
MOST_VEHICLES = 100_000
MOST_RISK_WEIGHT = 100.0
MOST_PAY = 1e15
MOST_SEED = 2**32 - 1

PAY_COLUMNS = ("reward", "utility", "pay", "payment", "fee", "price", "value")


def seconds(name: str, minutes: float) -> float:
    check_number(name, minutes, MOST_MINUTES, "minutes")
    return minutes * 60.0
