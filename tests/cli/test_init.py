import re

from wayscore.config import load_config


def test_a_new_config_runs_as_written(town, cli):
    config = town.folder / "configs/My Town.yaml"
    cli("init", config, "--osm", town.folder / "map.osm", "--timezone", "Europe/London")
    assert cli("run", config)[0] == 0
    assert (config.parent / "data/my-town/graphs/latest.json").exists()


def test_a_map_that_is_not_there_is_pointed_out(town, cli):
    status, _, err = cli("init", town.folder / "new", "--osm", town.folder / "none.osm.pbf")
    assert status == 0
    assert "none.osm.pbf does not exist" in err


def test_its_commented_examples_are_valid(town, cli):
    config = town.folder / "new.yaml"
    cli("init", config, "--place", 'St "Mary": #1')
    head, examples = config.read_text().split("\nsources:")
    config.write_text(head + "\nsources:" + re.sub(r"(?m)^( *)# ?", r"\1", examples))
    city = load_config(config)
    assert (city.network.place, len(city.sources)) == ('St "Mary": #1', 12)


def test_it_overwrites_nothing_and_writes_nothing_wrong(town, refused):
    assert "exists already" in refused("init", town.config)
    assert "unknown time zone" in refused("init", town.folder / "new", "--timezone", "Mars")
    assert not (town.folder / "new.yaml").exists()


def test_files_become_sources_of_their_kinds_even_if_one_lacks_a_setting(town, cli):
    lamps = town.write("a/poles.csv", "id,lat,lon\n1,51.5,-3\n")
    counts = town.write("b/poles.csv", "lat,lon,pedestrians\n51.5,-3,120\n")
    config = town.folder / "new.yaml"
    status, out, err = cli("init", config, "--source", f"lamps={lamps}", "--source", counts)
    sources = [(source.name, source.kind) for source in load_config(config).sources]
    assert (status, sources) == (0, [("poles", "lamps"), ("poles-2", "counts")])
    assert "is read as lamps" in out
    assert re.search("poles-2 cannot be read yet: .*minutes", err)
