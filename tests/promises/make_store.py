"""Add this release's store: `python -m tests.promises.make_store`.

The town has every kind of evidence. It has had two nights, a study, an output, a correction, a
forgotten record and a file that grew, since each of them is stored in a format of its own.
"""

import shutil
import tempfile
from pathlib import Path

import wayscore
from tests.support.json_replies import town_of_many_kinds
from tests.support.maps import text_at
from tests.support.towns import incidents_csv
from wayscore.cli import main

PARTS = "graphs raw studies outputs corrections forgotten history.json".split()
OWN_FILES = "town.yaml map.osm districts.geojson trips.csv corrections.csv".split()
MORE_SOURCES = {
    "counts": f"lat,lon,count,minutes\n{text_at(900, 0)},120,60\n",
    "crashes": f"lat,lon,date,severity,road_user\n{text_at(800, 0)},2023-05-02,slight,pedestrian\n",
    "audits": f"lat,lon,date,time,lighting,feeling\n{text_at(1000, 0)},2024-05-02,22:00,2,2\n",
}
MORE_INCIDENTS = (
    (400, 10, "2024-05-01 23:00", "robbery"),
    (1500, 0, "2024-06-02 12:00", "corrected assault"),
    (1700, 0, "2024-06-03 12:00", "forgotten assault"),
)


def command(*arguments):
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as stopped:
        if stopped.code:
            raise


def append_incidents(town, *rows):
    earlier = (town.folder / "incidents.csv").read_text()
    town.write("incidents.csv", earlier + incidents_csv(*rows).partition("\n")[2])


def run_nights(town):
    for kind, table in MORE_SOURCES.items():
        town.add_source(kind, path=town.write(f"{kind}.csv", table).name)
    for source in town.settings["sources"]:
        source["invented"] = True
    town.settings["outputs"] = [{"name": "walks", "kind": "routes", "pairs": "trips.csv"}]
    town.settings["format_version"] = 1
    append_incidents(town, *MORE_INCIDENTS)
    command("run", town.config, "--as-of", "2024-05-01", "--study")
    command("run", town.config, "--as-of", "2024-06-30")

    ids = wayscore.load(town.store).evidence.groupby("label")["evidence_id"].first()
    town.write("corrections.csv", f"id,action\n{ids['corrected assault']},drop\n")
    town.settings["corrections"] = "corrections.csv"
    command("forget", town.config, ids["forgotten assault"], "--yes")
    append_incidents(town, (2100, 0, "2024-06-30 12:00", "assault"))
    command("run", town.config, "--as-of", "2024-07-01")


def keep(town, release):
    """Caches and the sources' own files are left out."""
    (release / "store").mkdir(parents=True)
    for name in (*OWN_FILES, *(f"store/{part}" for part in PARTS)):
        copy = shutil.copytree if (town.folder / name).is_dir() else shutil.copy
        copy(town.folder / name, release / name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_nights(town := town_of_many_kinds(Path(folder)))
        keep(town, Path(__file__).with_name("stores") / wayscore.__version__)
