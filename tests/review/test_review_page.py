import re
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.maps import at
from tests.support.reviewing import MARKUP
from tests.support.serving import serving
from wayscore.corrections.table import corrections_path, read_corrections

expect.set_options(timeout=30_000)


@contextmanager
def reviewing(town):
    command = [sys.executable, "-m", "wayscore", "review", town.config, "--port", "0"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with serving(town.store, process=process) as server:
        assert server.url.startswith("http://127.0.0.1:")
        yield server.url
        assert not any("libtorch" in one.path for one in psutil.Process(process.pid).memory_maps())


def test_a_label_and_a_place_are_corrected_and_the_next_two_nights_keep_both(
    reviewed_town, page, browser_faults
):
    town, press, text = reviewed_town, page.keyboard.press, page.locator("#original")
    table = corrections_path(town.city)
    with reviewing(town) as url:
        browser_faults.allowed = url
        page.set_viewport_size({"width": 960, "height": 600})
        page.goto(f"{url}/#source=news")
        expect(text).to_contain_text("near a burnt shed")
        expect(page.locator("#reading")).to_contain_text(re.compile("Murder.*Eastfield"))

        press("d")
        expect(text).to_contain_text("robbed of her phone")
        press("u")
        expect(text).to_contain_text("near a burnt shed")
        press("w")
        page.keyboard.type("a man was hurt, and did not die")  # with every key that decides
        press("Enter")
        assert read_corrections(town.city).corrections == []
        press("r")
        press(page.get_by_role("button", name="Assault", exact=True).get_attribute("data-key"))
        expect(text).to_contain_text("robbed of her phone")

        press("m")
        page.keyboard.type("10, 10\n")
        expect(page.locator("output")).to_contain_text("outside the map")
        expect(page.get_by_role("button", name="Move it here")).to_be_disabled()
        page.locator("#map canvas").press("Enter")
        expect(page.locator("output")).to_contain_text("Beside")
        field = page.get_by_role("combobox", name="A place's name")
        field.clear()
        expect(page.locator("output")).to_be_empty()
        page.locator("#map canvas").click()
        expect(page.locator("output")).to_contain_text("Beside")
        field.fill("{},{}".format(*at(1000, -1500)))
        press("Enter")
        expect(page.get_by_role("button", name="Move it here")).to_be_focused()
        press("Enter")
        expect(text).to_contain_text("over a fare")

        table.rename(kept := table.with_suffix(".kept"))
        table.mkdir()
        press("a")
        expect(page.get_by_role("alert")).to_contain_text("Not saved")
        expect(text).to_contain_text("over a fare")
        browser_faults.forgive("422")
        table.rmdir()
        kept.rename(table)

        page.reload()
        page.get_by_role("radio", name="Decided 2").check()
        expect(page.locator("#reading")).to_contain_text("Relabelled as assault. Reason: a man was")
        page.get_by_role("radio", name="To check").check()
        page.get_by_label("Source").first.select_option("police")
        page.get_by_role("searchbox").fill("onerror")
        expect(text).to_contain_text(MARKUP)
        expect(page.locator("main img, #origin a")).to_have_count(0)

    for night in ("2024-07-02", "2024-07-03"):
        evidence = town.run(as_of=night).table("evidence").set_index("link")
        shed, phone = (evidence.loc[f"https://news.example/{name}"] for name in ("shed", "phone"))
        assert (shed["label"], shed["place_name"]) == ("assault", "Eastfield")
        assert phone["label"] == "robbery"
        assert (phone.geometry.y, phone.geometry.x) == pytest.approx(at(1000, -1500), abs=1e-6)
