"""Stand-ins for services that have street images, written from their documentation."""

import json
from datetime import UTC, datetime

from tests.support.maps import at
from tests.support.photos import photo
from tests.support.servers import Reply
from wayscore.geo import great_circle_m

TOKEN = "MLY|4711|s3cr3tt0k3n"
KEY = "AIzaS3cr3tK3y"
METADATA, PICTURE = "/maps/api/streetview/metadata", "/maps/api/streetview"


def graph_error(status, message, code):
    error = {"message": message, "type": "MLYApiException", "code": code}
    return Reply(json.dumps({"error": error}), status)


class Mapillary:
    """A search is cut short silently, or with over `most` images refused. An address works once."""

    def __init__(self, site, cdn):
        self.site, self.cdn = site, cdn
        self.images, self.most = {}, None
        self._signatures = set()
        site["/images"] = self.search

    def put(self, number, east_m, north_m=0, *, year=2023, computed=None, shows="street", **fields):
        def point(*metres):
            return {"type": "Point", "coordinates": at(*metres)[::-1]}

        self.images[str(number)] = {
            "id": str(number),
            "geometry": point(east_m, north_m),
            **({"computed_geometry": point(*computed)} if computed else {}),
            "captured_at": int(datetime(year, 5, 1, 12, tzinfo=UTC).timestamp() * 1000),
            "is_pano": False,
            "creator": {"username": "a-private-person", "id": "1"},
            **fields,
        }
        content = photo(shows=shows)
        self.site[f"/{number}"] = self._entity
        self.cdn[f"/t/{number}"] = lambda request: self._thumbnail(request, content)

    @property
    def searches(self):
        return [request.query["bbox"] for request in self.site.hits("/images")]

    @property
    def downloads(self):
        return [request.path.removeprefix("/t/") for request in self.cdn.requests]

    def search(self, request):
        if refusal := _refusal(request):
            return refusal
        west, south, east, north = map(float, request.query["bbox"].split(","))
        if not (0 < east - west < 0.01 and 0 < north - south < 0.01):
            return graph_error(400, "Bounding box area is too large", 100)

        def is_inside(image):
            lon, lat = image["geometry"]["coordinates"]
            return west <= lon <= east and south <= lat <= north

        images = list(filter(is_inside, self.images.values()))[: int(request.query["limit"])]
        if self.most and len(images) > self.most:
            return graph_error(500, "Please reduce the amount of data you're asking for", 1)
        return json.dumps({"data": [self._fields(image, request) for image in images]})

    def _entity(self, request):
        return _refusal(request) or json.dumps(self._fields(self.images[request.path[1:]], request))

    def _fields(self, image, request):
        self._signatures.add(signature := f"{image['id']}-{len(self.site.requests)}")
        image = {"thumb_1024_url": f"{self.cdn.url}/t/{image['id']}?oh={signature}", **image}
        return {key: image[key] for key in request.query["fields"].split(",") if key in image}

    def _thumbnail(self, request, content):
        if request.query["oh"] not in self._signatures:
            return Reply("URL signature expired", 403)
        self._signatures.remove(request.query["oh"])
        return content


def _refusal(request):
    if request.headers["Authorization"] != f"OAuth {TOKEN}":
        return graph_error(401, "Invalid OAuth access token", 190)
    return None


class StreetView:
    """Metadata always comes with HTTP 200, and a lost panorama as a grey picture by default."""

    def __init__(self, site):
        self.site, self.panoramas, self.lost = site, {}, set()
        site[METADATA], site[PICTURE] = self.metadata, self._picture

    def put(self, pano_id, east_m, north_m=0, **fields):
        lat, lng = at(east_m, north_m)
        self.panoramas[pano_id] = {
            "status": "OK",
            "pano_id": pano_id,
            "date": "2023-06",
            "location": {"lat": lat, "lng": lng},
            "copyright": "© A Private Person",
            **fields,
        }

    @property
    def downloads(self):
        return [request.query["pano"] for request in self.site.hits(PICTURE)]

    def metadata(self, request):
        if (key := request.query.get("key")) != KEY:
            message = f"The provided API key {key} is invalid."
            return json.dumps({"status": "REQUEST_DENIED", "error_message": message})
        lat, lon = map(float, request.query["location"].split(","))

        def distance_m(panorama):
            return great_circle_m(
                lon, lat, panorama["location"]["lng"], panorama["location"]["lat"]
            )

        near = [p for p in self.panoramas.values() if distance_m(p) <= int(request.query["radius"])]
        return json.dumps(min(near, key=distance_m, default={"status": "ZERO_RESULTS"}))

    def _picture(self, request):
        if request.query.get("key") != KEY:
            return Reply("The provided API key is invalid.", 403)
        if request.query["pano"] not in self.lost:
            return photo()
        wants_error = request.query.get("return_error_code") == "true"
        return Reply(status=404) if wants_error else photo(shows="grey")
