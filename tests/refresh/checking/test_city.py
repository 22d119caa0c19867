import errno
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from huggingface_hub import constants

from tests.support.cluster import s3_server
from tests.support.maps import Map, text_at
from tests.support.news import rss
from tests.support.photos import photo_at
from tests.support.servers import Reply
from wayscore.refresh.checking import maps
from wayscore.store.paths import Folder
from wayscore_models.weights import Weights

SECRET = "s3cr3tValue9"


def test_a_sound_city_is_ready_and_its_store_is_not_created(town, cli):
    town.add_incidents((100, 0))
    status, out, _ = cli("check", town.config)
    assert (status, out.splitlines()[-1]) == (0, "town is ready: 5 ok.")
    assert "does not exist yet, and can be created" in out
    assert not town.store.exists()


def test_a_time_zone_of_another_continent_is_doubted_by_the_check_and_the_graph(town, said):
    town.settings |= {"timezone": "Asia/Tokyo"}
    town.settings["network"]["modes"] = ["walk"]
    doubt = "The time zone Asia/Tokyo is about 9 hours from the sun's time"
    assert said("timezone").startswith(f"warning: {doubt}")
    assert any(doubt in warning for warning in town.run().manifest.warnings())


def test_a_failure_is_followed_by_its_remedy_and_the_other_checks(town, cli):
    town.add_source("incidents", "first", path="gone.csv")
    town.add_incidents((100, 0))
    status, out, _ = cli("check", town.config)
    failed, remedy, following = out.partition("FAILED")[2].splitlines()[:3]
    assert (status, remedy.strip()) == (1, "Put the file there, or correct `path`.")
    assert "gone.csv does not exist" in failed
    assert following.startswith("ok       source incidents: 1 record")


def test_a_fault_of_wayscore_does_not_end_the_check(town, cli, monkeypatch):
    monkeypatch.setattr(maps, "read_osm", lambda *_: 1 / 0)
    status, out, _ = cli("check", town.config)
    assert status == 1
    assert "map: unexpected ZeroDivisionError" in out
    assert "ok       model footfall" in out


def test_a_config_that_cannot_be_read_is_refused(town, refused):
    town.settings["sauces"] = []
    assert "did you mean 'sources'" in refused("check", town.config)


def test_a_store_in_use_is_left_as_it_was(town, said):
    town.add_incidents((100, 0))
    town.run()
    assert said("store").startswith(f"ok: {town.store} can be written to")


def test_the_store_of_another_city_fails(town, said):
    town.run()
    town.settings["name"] = "village"
    assert "holds the graphs of town" in said("store")


def test_an_unused_archive_is_mentioned(town, said):
    town.add_incidents((100, 0))
    town.run()
    town.settings["sources"][0]["name"] = "renamed"
    assert "no source uses the archive of incidents | `wayscore archive`" in said("store")


def test_a_store_below_a_file_fails(town, said):
    town.settings["store"] = "map.osm/store"
    assert said("store").startswith(f"failed: {town.folder / 'map.osm'} is no folder")


def test_a_part_of_the_store_that_cannot_be_written_to_fails(town, said, monkeypatch):
    """Root may write anywhere, so the refusal is made up."""
    (closed := town.store / "raw" / "openstreetmap").mkdir(parents=True)
    create = tempfile.TemporaryFile

    def create_elsewhere(**options):
        if options.get("dir") == closed:
            raise PermissionError(errno.EACCES, "Permission denied")
        return create(**options)

    monkeypatch.setattr(tempfile, "TemporaryFile", create_elsewhere)
    assert said("store").startswith(f"failed: cannot write to {closed}: permission denied")


def test_an_object_store_is_written_to_and_left_as_it_was(town, said, monkeypatch):
    with s3_server() as environment:
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        town.settings["store"] = "s3://checked/town"
        filesystem = Folder.at("s3://checked").filesystem
        try:
            assert "the bucket or folder of s3://checked/town does not exist" in said("store")
            assert not filesystem.exists("checked")
            filesystem.mkdir("checked")
            assert said("store").startswith("ok: s3://checked/town can be written to")
            assert filesystem.find("checked") == []
        finally:
            filesystem.clear_instance_cache()


def test_an_object_store_that_refuses_the_keys_fails(town, site, said, monkeypatch):
    """The stand-in takes no PUT."""
    keys = dict.fromkeys(("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"), SECRET)
    for name, value in {**keys, "AWS_ENDPOINT_URL": site.url, "AWS_MAX_ATTEMPTS": "1"}.items():
        monkeypatch.setenv(name, value)
    town.settings["store"] = "s3://checked/town"
    filesystem = Folder.at("s3://checked").filesystem
    try:
        found = said("store")
    finally:
        filesystem.clear_instance_cache()
    assert found.startswith("failed: cannot write to s3://checked/town")
    assert "AWS_ACCESS_KEY_ID" in found


@pytest.mark.parametrize(
    ("content", "words"),
    [("a,b\n", "is not an OpenStreetMap file"), (Map().node(1, 0, 0).xml(), "holds no streets")],
    ids=["table", "nodes"],
)
def test_a_file_that_is_no_map_fails(town, said, content, words):
    town.write("map.osm", content)
    assert said("map").startswith(f"failed: map.osm {words}")


def test_each_list_of_names_is_read(town, check):
    town.write("stops.txt", f"stop_name,stop_lat,stop_lon\nMill,{text_at(0, 0)}\nLost,,\n")
    town.settings["gazetteer"] = ["stops.txt", "gone.txt"]
    found = check()
    assert found["gazetteer stops.txt"]["message"].startswith("1 name in 1 file; 1 row lacks")
    assert found["gazetteer gone.txt"]["status"] == "failed"


def test_what_needs_an_unset_variable_fails_without_a_request(town, site, check, monkeypatch):
    monkeypatch.delenv("SOME_KEY", raising=False)
    town.add_source("incidents", url=site.url + "/t.csv?key=${SOME_KEY}")
    town.add_source("transit", url=site.url + "/feed?key=${SOME_KEY}", optional=True)
    town.settings["geocoders"] = [{"service": "here", "url": site.url, "key": "${SOME_KEY}"}]
    town.settings["alerts"] = {"webhook": site.url + "/${SOME_KEY}"}
    found = check()
    subjects = "source incidents", "source transit", "geocoder here", "webhook"
    assert [found[s]["status"] for s in subjects] == ["failed", "skipped", "failed", "failed"]
    assert found["secrets"]["message"] == "not set: SOME_KEY"
    assert not site.requests


def test_a_key_that_was_pasted_with_its_quotes_is_pointed_out(town, site, said, monkeypatch):
    monkeypatch.setenv("SOME_KEY", f'"{SECRET}"')
    town.add_source("incidents", url=site.url + "/t.csv?key=${SOME_KEY}")
    assert "with quotes or white space at an end: SOME_KEY" in said("secrets")


@pytest.mark.parametrize("how", [[], ["--json"]])
def test_no_secret_is_printed_whatever_servers_repeat(town, site, cli, monkeypatch, how):
    monkeypatch.setenv("SOME_KEY", SECRET)
    site["/a.csv"] = Reply(json.dumps({"message": f"bad key {SECRET}"}), 400)
    site["/b.csv"] = f"{SECRET},x\n1,2\n"
    site["/feed"] = rss({"title": "A theft", "link": f"http://{SECRET}.example/1"})
    site[f"/{SECRET}/interpreter"] = json.dumps({"elements": [], "remark": f"no {SECRET}"})
    town.settings["network"] = {"bbox": [0, 0, 1, 1], "overpass_url": site.url + "/${SOME_KEY}"}
    town.add_source("incidents", "a", url=f"{site.url}/a.csv?token={SECRET}")
    town.add_source("incidents", "b", url=f"{site.url}/b.csv", headers={"X-Id": "${SOME_KEY}"})
    town.add_source("news", url=site.url + "/feed?key=${SOME_KEY}")
    status, out, err = cli("check", town.config, *how)
    assert (status, len(site.requests)) == (1, 5)
    assert SECRET.lower() not in (out + err).lower()


def test_the_webhook_is_sent_nothing_and_its_address_not_shown(town, site, said):
    town.settings["alerts"] = {"webhook": f"{site.url}/{SECRET}"}
    assert said("webhook") == "ok: its address is set; nothing was sent to it | "
    assert not site.requests


def test_outputs_are_checked_and_not_made(town, check):
    town.write("trips.csv", f"from_lat,from_lon,to_lat,to_lon\n{text_at(0, 0)},{text_at(400, 0)}\n")
    town.settings["outputs"] = [
        {"name": "good", "kind": "routes", "pairs": "trips.csv", "algorithms": ["msr"]},
        {"name": "bad", "kind": "routes", "pairs": "trips.csv", "algorithms": ["mrs"]},
    ]
    found = check()
    assert (found["output good"]["status"], found["output bad"]["status"]) == ("ok", "failed")
    assert "'mrs'" in found["output bad"]["message"]


@pytest.fixture
def encoder(town):
    town.write("news.xml", rss({"title": "A theft"}))
    town.add_source("news", path="news.xml")
    return Weights.shipped("labels").notes["base"]


def cache_files(name, *files):
    folder = Path(constants.HF_HUB_CACHE, f"models--{name.replace('/', '--')}")
    for path, content in {
        "refs/main": "abc",
        **{f"snapshots/abc/{f}": "{}" for f in files},
    }.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(content)


def test_only_the_models_that_the_config_needs_are_looked_for(town, hub, check):
    town.add_incidents((100, 0))
    assert [subject for subject in check() if subject.startswith("model")] == ["model footfall"]
    assert not hub.requests


def test_a_model_that_can_be_had_is_not_downloaded(town, encoder, hub, check):
    town.write("photos/a.jpg", photo_at(0, 0))
    town.add_source("images", path="photos")
    found = check()
    for model in ("text", "scenes"):
        assert found[f"model {model}"]["message"].endswith("the first night can download it")
    assert {request.path.rpartition("/")[2] for request in hub.requests} == {"config.json"}
    assert not Path(constants.HF_HUB_CACHE).exists()


@pytest.mark.parametrize(
    ("name", "text", "is_needed"),
    [
        ("a.csv", "A man was robbed of his phone at the station on Monday night", False),
        ("a.csv", "Un hombre fue asaltado en la calle por dos ladrones con un cuchillo", True),
        ("a.xml", "दिल्ली में बाइक सवार बदमाशों ने महिला से चेन छीन ली", True),
    ],
)
def test_the_multilingual_encoder_is_looked_for_if_stories_need_it(
    town, hub, check, name, text, is_needed
):
    feed = f"<rss><channel><item><title>{text}</title></item></channel></rss>"
    town.write(name, feed if name == "a.xml" else f"date,text\n2024-01-05,{text}\n")
    town.add_source("news", path=name)
    found = check().get("model multilingual", {"message": ""})
    assert ("paraphrase-multilingual-MiniLM-L12-v2" in found["message"]) == is_needed


@pytest.mark.parametrize(("in_english", "status"), [(1, "failed"), (19, "warning")])
def test_a_stray_story_does_not_fail_for_want_of_its_encoder(
    town, hub, check, monkeypatch, in_english, status
):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    texts = [f"A man was robbed at the station at {hour}" for hour in range(in_english)]
    texts.append("Un hombre fue asaltado en la calle por dos ladrones con un cuchillo")
    town.write("a.csv", "date,text\n" + "".join(f"2024-01-05,{text}\n" for text in texts))
    town.add_source("news", path="a.csv")
    assert check()["model multilingual"]["status"] == status


def test_a_model_on_this_machine_needs_no_request(encoder, hub, said):
    cache_files(encoder, "config.json", "model.safetensors")
    assert said("model text").startswith(f"ok: {encoder} is on this machine")
    assert not hub.requests


def test_a_model_that_is_half_downloaded_and_cannot_be_had_fails(encoder, hub, said):
    cache_files(encoder, "config.json")
    hub[f"/{encoder}/resolve/main/config.json"] = Reply(status=403)
    found = said("model text")
    assert found.startswith(f"failed: {encoder} is not on this machine, and")
    assert "HF_ENDPOINT" in found


def test_a_missing_model_fails_while_downloads_are_forbidden(encoder, hub, said, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert "Unset HF_HUB_OFFLINE" in said("model text")
    assert not hub.requests


def test_damaged_models_of_ones_own_fail(town, encoder, check):
    town.write("store/models/places.safetensors", "cut")
    town.write("photos/a.jpg", photo_at(0, 0))
    town.add_source("images", path="photos", model="gone.safetensors")
    town.settings["models"] = {"footfall": town.write("footfall.json", "{").name}
    found = check()
    assert {found[f"model {name}"]["status"] for name in ("footfall", "text", "scenes")} == {
        "failed"
    }


def test_a_new_process_finds_the_hub_by_the_environment_and_fills_no_cache(town, encoder, hub):
    home = town.folder / "hf"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    environment |= {"HF_ENDPOINT": hub.url, "HF_HOME": str(home)}
    command = [sys.executable, "-m", "wayscore", "check", town.config]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, len(hub.requests), home.exists()) == (0, 1, False), done.stdout
