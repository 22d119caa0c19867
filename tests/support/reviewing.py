"""A town with stories, a photo and a table to review, and a client of the review page."""

import json

from PIL import Image
from starlette.testclient import TestClient

from tests.support.maps import text_at
from tests.support.photos import photo_at
from tests.support.stories import make_grid_city
from wayscore.review.app import create_app

MARKUP = "<img src=x onerror=alert(1)>"
STORIES = {
    "shed": ("2024-06-20", "murder: A man was killed in {Eastfield/at}, near a burnt shed."),
    "phone": ("2024-06-25", "robbery: A woman was robbed of her phone in {Millbank/at}."),
    "old": ("2021-03-02", "murder: A driver was killed in {Eastfield/at} over a fare."),
    "fair": ("2024-06-21", "none: The summer fair returns."),
    "nowhere": ("2024-06-22", "robbery: A courier was robbed of his bicycle."),
}


def with_stories(town):
    make_grid_city(town)
    lines = [
        json.dumps({"id": name, "date": day, "text": text, "url": f"https://news.example/{name}"})
        for name, (day, text) in STORIES.items()
    ]
    town.write("stories.jsonl", "\n".join(lines))
    town.add_source("news", path="stories.jsonl")
    pixels = Image.new("RGB", (3000, 1000), "teal")
    town.write("photos/lane.png", photo_at(0, -300, pixels=pixels, image_format="PNG"))
    town.add_source("images", path="photos")
    rows = [
        f"C-{number},{text_at(1000, -20 * number)},2024-06-10,assault," for number in range(1, 60)
    ]
    rows.append(f"{MARKUP},{text_at(0, -900)},2024-06-11,{MARKUP},javascript:alert(2)")
    town.write("police.csv", "\n".join(["id,lat,lon,date,category,url", *rows]))
    town.add_source("incidents", "police", path="police.csv")
    town.run()


class Reviewer:
    def __init__(self, town):
        self.town = town
        self.client = TestClient(create_app(town.config), base_url="http://127.0.0.1:8001")
        self.version = self.get("/setup")["version"]

    def get(self, path, **query):
        reply = self.client.get(path, params=query)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def items(self, **filters):
        return self.get("/items", **filters)["items"]

    def story(self, name, show="to_check"):
        (item,) = self.items(q=f"news.example/{name}", show=show)
        return item

    def original(self, item):
        return self.client.get(f"/items/{item['evidence_id']}/original").json()

    def decide(self, item, action, **values):
        decision = {"action": action, "version": self.version, **values}
        return self.client.post(f"/items/{item['evidence_id']}/decision", json=decision)


def story_names(items):
    return [item["link"].rpartition("/")[2] for item in items if item["source"] == "news"]
