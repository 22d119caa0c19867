// The small map: the graph's own streets, an item's place, and the place that it is moved to.

import { address } from "../page/api.js";
import { element } from "../page/dom.js";
import { addLettering } from "../page/map/lettering.js";
import { crossesAntimeridian, lonNear, tileBounds, unwrapBounds } from "../page/map/longitudes.js";
import { nameLayers } from "../page/map/names.js";

const NOTHING = { type: "FeatureCollection", features: [] };
const PLACE = "#c2188b";
const MOVED = "#146c43";
const CLOSEST_ZOOM = 15.3;
// More names than on the large map, and none under the dot of its place.
const LETTERING = {
  names: { "symbol-spacing": 180, "icon-padding": 6 },
  places: { "icon-offset": [0, -17], "icon-padding": 8 },
};
const MAIN_ROADS = ["motorway", "trunk", "primary", "secondary", "tertiary"];

function layers() {
  const size = (main, other) => ["match", ["coalesce", ["get", "highway"], ""], MAIN_ROADS, main, other];
  const width = ["interpolate", ["linear"], ["zoom"], 10, 0.5, 14, size(3, 1.2), 18, size(10, 5)];
  const only = (...types) => ["match", ["geometry-type"], types, true, false];
  const dot = (source, colour) => ({
    id: `${source}-dot`, source, type: "circle", filter: only("Point"),
    paint: { "circle-radius": 7, "circle-color": colour, "circle-stroke-width": 2, "circle-stroke-color": "#fff" },
  });
  return [
    { id: "ground", type: "background", paint: { "background-color": "#fbfbfa" } },
    {
      id: "streets", source: "streets", "source-layer": "streets", type: "line",
      paint: { "line-color": "#b9c0c8", "line-width": width },
    },
    {
      id: "area", source: "place", type: "fill", filter: only("Polygon"),
      paint: { "fill-color": PLACE, "fill-opacity": 0.1, "fill-outline-color": PLACE },
    },
    {
      id: "course", source: "place", type: "line", filter: only("LineString"),
      paint: { "line-color": PLACE, "line-width": 4 },
    },
    ...nameLayers().map((layer) => ({ ...layer, layout: { ...layer.layout, ...LETTERING[layer.id] } })),
    dot("place", PLACE),
    dot("moved", MOVED),
  ];
}

export class PlaceMap {
  #map;
  #bounds;
  #isLoaded;
  #onPick = null;

  constructor(container, { bounds, max_zoom: maxzoom, credit }) {
    const streets = {
      type: "vector",
      tiles: [`${address("tiles")}/{z}/{x}/{y}.mvt`],
      bounds: tileBounds(bounds),
      maxzoom,
      attribution: element("span", credit).innerHTML, // MapLibre takes it as markup.
    };
    const empty = { type: "geojson", data: NOTHING };
    this.#bounds = unwrapBounds(bounds);
    const map = (this.#map = new maplibregl.Map({
      container,
      style: { version: 8, sources: { streets, place: empty, moved: empty }, layers: layers() },
      center: this.#bounds.slice(0, 2),
      zoom: CLOSEST_ZOOM,
      maxZoom: 19,
      maxPitch: 0,
      fadeDuration: 0,
      attributionControl: { compact: false },
      dragRotate: false,
      renderWorldCopies: crossesAntimeridian(bounds),
      locale: { "Map.Title": "Map. The arrows pan. When moving an item, Enter picks the centre." },
    }));
    map.keyboard.disableRotation();
    map.touchZoomRotate.disableRotation();
    map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
    map.addControl(new maplibregl.ScaleControl(), "top-left");
    addLettering(map);
    this.#isLoaded = map.once("style.load");

    const pick = ({ lat, lng }) => this.#onPick?.({ lat, lon: lonNear(lng, 0) });
    map.on("click", ({ lngLat }) => pick(lngLat));
    map.getCanvas().addEventListener("keydown", ({ key }) => key === "Enter" && pick(map.getCenter()));
    map.on("dataloading", () => (container.dataset.drawn = false));
    map.on("idle", () => (container.dataset.drawn = true));
  }

  /** `place` is GeoJSON with a `bbox`, or null. `moved` has a `lat` and a `lon`, or is null. */
  async show(place, moved) {
    await this.#isLoaded;
    this.#map.getSource("place").setData(place ?? NOTHING);
    this.#mark(moved);
    const around = place?.bbox ?? (moved && [moved.lon, moved.lat, moved.lon, moved.lat]);
    const bounds = new maplibregl.LngLatBounds(around ?? this.#bounds);
    if (moved) bounds.extend([lonNear(moved.lon, bounds.getWest()), moved.lat]);
    this.#map.resize().fitBounds(bounds, { padding: 36, maxZoom: CLOSEST_ZOOM, animate: false });
  }

  /** Marks a point, and brings it into view if it is not. */
  async propose(point) {
    await this.#isLoaded;
    this.#mark(point);
    const center = [point.lon, point.lat];
    const isInView = this.#map.getZoom() > 13 && this.#map.getBounds().contains(center);
    if (!isInView) this.#map.jumpTo({ center, zoom: Math.max(this.#map.getZoom(), 14.5) });
  }

  /** While there is a listener, it is told of each point that is clicked. */
  set onPick(listener) {
    this.#onPick = listener;
    this.#map.getContainer().classList.toggle("picking", Boolean(listener));
  }

  #mark(point) {
    const data = point ? { type: "Point", coordinates: [point.lon, point.lat] } : NOTHING;
    this.#map.getSource("moved").setData(data);
  }
}

/** Says what is drawn, for those who cannot tell the colours or see the map. */
export function mapKey(place, moved) {
  const own = place ? "Pink: where the run put it, and how vaguely." : "The run gave it no place.";
  return moved ? `${own} Green: where it is moved to.` : own;
}
