// The map's style: where its data comes from, and the order of its layers.

import { address } from "../api.js";
import { element } from "../dom.js";
import { tileBounds } from "./longitudes.js";
import { nameLayers, terrainNameLayers } from "./names.js";
import { overlayLayers, routeLayers, streetLayers, streetMark, terrainLayers } from "./paint.js";

// MapLibre takes an attribution as markup.
const asMarkup = (text) => element("span", text).innerHTML;

/** `shapes` has the features of the `routes`, the `street`, the `step` and the `overlay`. */
export function mapStyle({ setup, mode, theme, look }, shapes) {
  const colours = setup.mapColours[theme];
  const hasRoutes = shapes.routes.length > 0;
  const isQuiet = hasRoutes || shapes.overlay.length > 0;
  const [streetNames, placeNames] = nameLayers(colours, hasRoutes);
  const layers = [
    { id: "ground", type: "background", paint: { "background-color": colours.ground } },
    ...(look.base ? [baseLayer(theme)] : terrainLayers(colours)),
    streetMark(colours),
    ...streetLayers(setup.colourings[look.colour], look.levels, colours, isQuiet),
    ...overlayLayers(),
    ...(look.base ? [] : [...terrainNameLayers(colours), streetNames]),
    ...routeLayers(colours),
    ...(look.base ? [] : [placeNames]),
  ];
  return { version: 8, sources: sources(setup, mode, look, shapes), layers };
}

function sources({ manifest, maxZoom, bounds, baseMap }, mode, look, shapes) {
  const version = encodeURIComponent(manifest.version);
  const tiles = (path) => ({
    type: "vector",
    tiles: [`${address(path)}/{z}/{x}/{y}.mvt?version=${version}`],
    maxzoom: maxZoom,
  });
  const all = {
    terrain: tiles("page/terrain"),
    streets: {
      ...tiles(`page/streets/${mode}/${look.colour}`),
      bounds: tileBounds(bounds),
      attribution: asMarkup(manifest.attribution[0]),
    },
  };
  for (const [name, features] of Object.entries(shapes)) {
    all[name] = { type: "geojson", data: { type: "FeatureCollection", features } };
  }
  if (look.base) {
    const attribution = asMarkup(baseMap.credit);
    all.base = { type: "raster", tiles: [baseMap.url], tileSize: 256, maxzoom: 19, attribution };
  }
  return all;
}

function baseLayer(theme) {
  const inverted = { "raster-brightness-min": 1, "raster-brightness-max": 0 };
  const paint = { "raster-saturation": -1, "raster-opacity": 0.55 };
  if (theme === "dark") Object.assign(paint, inverted);
  return { id: "base", type: "raster", source: "base", paint };
}
