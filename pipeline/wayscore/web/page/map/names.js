// The layers of names: of streets, areas, stations, parks and water.

import { letteringOf } from "./lettering.js";

const PLAIN = { ink: "#39414a", ground: "#fff" };
const ALONG = { "symbol-placement": "line", "icon-keep-upright": true };

const layer = (id, source, image, layout) => ({
  id, source, type: "symbol", "source-layer": id, layout: { "icon-image": image, ...layout },
});

/** A name is set beside its street if a route may cover that. */
export function nameLayers({ ink, ground } = PLAIN, isBeside = false) {
  const kind = ["match", ["get", "kind"], "station", "station", "area"];
  return [
    // MapLibre keeps a level box clear for a name, however it is turned.
    layer("names", "streets", letteringOf("street", ink, ground), {
      ...ALONG,
      "symbol-spacing": 220,
      "icon-padding": ["literal", [22, 4]],
      "icon-offset": [0, isBeside ? -13 : 0],
    }),
    layer("places", "streets", letteringOf(kind, ink, ground), {
      "icon-padding": 10,
      "icon-anchor": ["match", kind, "station", "left", "center"],
      "icon-offset": ["match", kind, "station", ["literal", [-11, 0]], ["literal", [0, 0]]],
      "symbol-sort-key": ["match", kind, "station", 0, 1],
    }),
  ];
}

export function terrainNameLayers({ waterInk, parkInk, ground }) {
  const ink = ["match", ["get", "kind"], ["water", "river"], waterInk, parkInk];
  const image = letteringOf("terrain", ink, ground);
  return [
    layer("labels", "terrain", image, { "icon-padding": 12 }),
    {
      ...layer("lines", "terrain", image, { ...ALONG, "symbol-spacing": 400 }),
      filter: ["all", ["==", ["get", "kind"], "river"], ["has", "name"]],
    },
  ];
}
