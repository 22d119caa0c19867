"""The exposure ratio of the default settings in Newport and Chicago, on held-out police records.

Run with `python -m benchmarks.exposure`. Seed 0 is the headline, as in `wayscore evaluate`. The
other seeds show how much depends on which 200 trips are drawn.
"""

import sys
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cities import write_config
from benchmarks.harness import judge
from wayscore.evaluation.backtest import Design, run_backtest
from wayscore.stages import evidence_to_test

SEEDS = range(5)


class Case(NamedTuple):
    name: str
    first_test_year: int
    target: float


CASES = Case("newport", 2024, 0.60), Case("chicago", 2016, 0.53)


def backtest(case: Case) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        subject = evidence_to_test(str(write_config(case.name, Path(folder))), "walk")
    split = datetime(case.first_test_year, 1, 1, tzinfo=subject.manifest.zone)
    return [run_backtest(subject, Design(split, seed=seed)).summary for seed in SEEDS]


def main() -> None:
    verdicts = []
    for case in CASES:
        summaries = backtest(case)
        print(case.name, summaries[0]["incidents"])
        for key, method in summaries[0]["methods"].items():
            ratios, hits = method["exposure_ratio"], method["hit_rate"]["all"]
            by_seed = [
                s["methods"][key]["exposure_ratio"]["all"]["50 m"]["value"] for s in summaries
            ]
            print(
                f"  {method['title']}: 50 m {{value:.3f}} ({{low:.2f}}-{{high:.2f}})".format(
                    **ratios["all"]["50 m"]
                ),
                f"violent {ratios['violent']['50 m']['value']:.2f}",
                *(f"{radius} {ratios['all'][radius]['value']:.2f}" for radius in ("25 m", "100 m")),
                f"length {method['extra_length']:+.0%}",
                "hits " + "/".join(f"{hit['value']:.0%}" for hit in hits.values()),
                "seeds " + " ".join(f"{value:.3f}" for value in by_seed),
                sep=", ",
            )
        headline = summaries[0]["methods"]["graded"]["exposure_ratio"]["all"]["50 m"]["value"]
        verdicts.append(judge(f"{case.name}, exposure ratio", headline, at_most=case.target))
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
