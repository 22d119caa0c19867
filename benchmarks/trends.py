"""How often a trend marks a simulated ward whose pace is steady, and one whose pace has halved."""

from tests.support.paces import share_marked

WARDS = 2000
# Incidents a year, and the months between the two versions.
CASES = (20, 12), (100, 1 / 30), (100, 3), (100, 12), (300, 3), (300, 12), (1000, 3)


def main() -> None:
    print("incidents a year, months | steady | steady, in bursts of four | halved, marked as fell")
    for per_year, months in CASES:
        steady = sum(share_marked(per_year, months, wards=WARDS))
        in_bursts = sum(share_marked(per_year, months, burst=4, wards=WARDS))
        fell, _ = share_marked(per_year, months, ratio=0.5, wards=WARDS)
        print(f"{per_year}, {months:.2g} | {steady:.1%} | {in_bursts:.1%} | {fell:.0%}")


if __name__ == "__main__":
    main()
