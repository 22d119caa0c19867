"""Whether the offences and the premises of real police exports get the right class.

python -m benchmarks.offence_classes

The classes in offence_classes.csv are model-labelled, and keyed by a hash of the city's words.
WAYSCORE_OFFENCE_ENCODER=none measures the rules alone.
"""

import hashlib
import sys
from pathlib import Path

import pandas as pd

from benchmarks.harness import DATA, judge
from wayscore.kinds.incidents.offences import weigh_offences
from wayscore.kinds.incidents.settings import IncidentsSource
from wayscore.offences.classes import NOT_A_CRIME
from wayscore.offences.premises import classify_premises

LABELS = Path(__file__).with_suffix(".csv")
LEFT_OUT = "new-york"  # until it was first measured; docs/benchmarks.md has that figure


def key_of(role: str, value: str) -> str:
    return hashlib.sha256(f"{role}:{value}".encode()).hexdigest()[:12]


def classify_vocabulary(data: Path) -> pd.DataFrame:
    """Return the values with their `rows`, the class that is `right` and the one `found`."""
    values = pd.read_csv(data / "police-exports/vocabulary.csv")
    right = pd.read_csv(LABELS, dtype=str, keep_default_na=False).set_index("key")["class"]
    values["right"] = right[[*map(key_of, values["role"], values["value"])]].to_numpy()

    source = IncidentsSource(name="police", kind="incidents", path=str(data))
    offences = values[values["role"] == "offence"]
    offences, _ = weigh_offences(source, offences.assign(label=offences["value"]), None)
    premises = values[values["role"] == "premises"]
    return pd.concat(
        [
            offences.assign(found=offences["offence_class"]),
            premises.assign(found=classify_premises(premises["value"])),
        ]
    )


def share_right(values: pd.DataFrame) -> float:
    return float(values["rows"] @ (values["found"] == values["right"]) / values["rows"].sum())


def main() -> bool:
    values = classify_vocabulary(DATA)
    for (city, role), own in values.groupby(["city", "role"]):
        wrong = own[own["found"] != own["right"]]
        print(f"{city}, {role}: {share_right(own):.1%} of {own['rows'].sum():,} rows, ", end="")
        print(f"{len(own) - len(wrong)} of {len(own)} values")
        for row in wrong.itertuples():
            print(f"  {row.value} ({row.rows}): {row.found or 'not known'}, for {row.right}")
    left_out = values[(values["city"] == LEFT_OUT) & (values["role"] == "offence")]
    no_crimes = values[values["right"] == NOT_A_CRIME]
    verdicts = [
        judge(f"offences of {LEFT_OUT} in the right class", share_right(left_out), at_least=0.95),
        judge("greatest severity of what is no crime", no_crimes["severity"].max(), at_most=0),
    ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
