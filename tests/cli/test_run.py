import json

import pytest

from tests.support.buses import fixes_csv, fleet, high_road
from tests.support.servers import Reply


def test_a_run_accounts_for_its_sources_and_says_where_the_report_is(town, cli):
    town.add_incidents((100, 0), (100, 0, "2024-06-01"))
    status, out, _ = cli("run", town.config, "--as-of", "2024-06-01")
    assert status == 0
    assert "1 after_as_of" in out
    assert out.endswith(f"{town.graph().version}/report.html\n")


def test_json_is_alone_on_standard_output_and_a_stale_source_is_a_warning(town, site, cli):
    site["/"] = Reply(status=500)
    town.add_source("incidents", url=site.url)
    status, out, err = cli("run", town.config, "--json")
    assert (status, json.loads(out)["sources"]["incidents"]["status"]) == (0, "stale")
    assert "warning: incidents is stale" in err


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("map.osm", None, "map.osm does not exist"),
        ("map.osm", "<osm version='0.6'/>", "holds no streets"),
        ("incidents.csv", "a,b\n1,2\n", "incidents: incidents.csv has no column for lat"),
    ],
)
def test_a_failed_run_says_why_and_leaves_the_last_graph(town, refused, name, content, message):
    town.add_incidents((100, 0))
    last = town.run().manifest.version
    town.write(name, content) if content else (town.folder / name).unlink()
    assert message in refused("run", town.config)
    assert town.graph().version == last


def test_other_mistakes_are_named(town, refused):
    assert "cannot read the config" in refused("run", town.folder / "gone.yaml")
    assert "--as-of: cannot read 'soon'" in refused("run", town.config, "--as-of", "soon")
    town.settings["store"] = "map.osm"
    assert "cannot write" in refused("run", town.config)


def test_a_damaged_map_does_not_replace_the_archived_one(town, cli, refused):
    town.run()
    path = town.write("map.osm", "<osm")
    refused("run", town.config)
    path.unlink()
    assert cli("run", town.config, "--offline")[0] == 0


def test_a_sources_note_is_printed_once(town, cli):
    fixes = [(bus, time - time % 60, east_m) for bus, time, east_m in fleet(10)]
    town.set_map(high_road())
    town.write("buses.csv", fixes_csv(fixes))
    town.add_source("transit", "buses", path="buses.csv")
    _, _, err = cli("run", town.config)
    assert err.count("warning: buses: ") == 1
