// How terrain, streets and routes are drawn: MapLibre layers and expressions.

const ROUND = { "line-cap": "round", "line-join": "round" };
const IS_AREA = ["==", ["geometry-type"], "Polygon"];

const width = (factor) => [
  "interpolate", ["exponential", 1.5], ["zoom"],
  9, ["*", 0.5, factor], 14, ["*", 1.8, factor], 19, ["*", 8, factor],
];

const line = (id, source, colour, size, paint = {}) => ({
  id, source, type: "line", layout: ROUND,
  paint: { "line-color": colour, "line-width": size, ...paint },
});

/** Only safety is ranked, so the other scores keep their own four classes. */
export const levelsOf = (colouring, levels) => (colouring[levels] ? levels : "four");

export function terrainLayers({ water, park, railway, ground }) {
  const only = (layer, kinds) => ({
    source: "terrain",
    "source-layer": layer,
    filter: ["in", ["get", "kind"], ["literal", kinds]],
  });
  const area = (id, kinds, colour) => ({
    id, type: "fill", ...only("areas", kinds), paint: { "fill-color": colour },
  });
  const course = (id, kinds, colour, size, paint) => ({
    ...line(id, "terrain", colour, width(size), paint), ...only("lines", kinds), layout: {},
  });
  return [
    area("parks", ["park", "cemetery"], park),
    area("water", ["water"], water),
    course("streams", ["stream"], water, 0.6),
    course("rivers", ["river", "water", "coastline"], water, 2),
    course("railways", ["railway"], railway, 0.8),
    { ...course("sleepers", ["railway"], ground, 0.4, { "line-dasharray": [6, 6] }), minzoom: 13 },
  ];
}

/**
 * A street with little evidence is dashed. It is grey too, unless what is known counts against it.
 * The streets that matter most are drawn last, and main roads wider.
 */
export function streetLayers(colouring, wanted, colours, isQuiet) {
  const levels = levelsOf(colouring, wanted);
  const value = ["get", levels === "ranked" ? "rank" : "score"];
  const shades = isQuiet ? colours.quietShades : colours.shades;
  const stops = colouring[levels].flatMap(({ low, colour }) => [low, shades[colour]]);
  const colour = levels === "smooth"
    ? ["interpolate", ["linear"], value, ...stops]
    : ["step", value, ...stops.slice(1)];
  const isSafety = colouring.unknownFrom !== null;
  const isUnknown = isSafety && ["==", ["get", "unknown"], 1];
  const size = ["case", ["==", ["get", "minor"], 1], 0.85, 1.5];
  const order = { "line-sort-key": ["*", isSafety ? -1 : 1, ["get", "score"]] };
  const known = {
    ...line("known", "streets", colour, width(size)),
    "source-layer": "streets",
    filter: ["!", isUnknown],
    layout: { ...ROUND, ...order },
  };
  if (!isSafety) return [known];
  const greyFrom = levels === "ranked" ? colouring.unknownFromRank : colouring.unknownFrom;
  const paint = {
    "line-color": ["case", [">=", value, greyFrom], shades[colours.unknown], colour],
    "line-width": width(0.8),
    "line-dasharray": ["step", ["zoom"], ["literal", [5, 2]], 13, ["literal", [2.5, 1.2]]],
  };
  return [{ ...known, id: "unknown", filter: isUnknown, layout: order, paint }, known];
}

/** The outline of the street that is being explained. */
export const streetMark = ({ ink }) =>
  line("street", "street", ink, 2.5, { "line-gap-width": width(2) });

export function overlayLayers() {
  const colour = ["get", "colour"];
  const paint = { "fill-color": colour, "fill-opacity": 0.22 };
  return [
    { id: "overlay-areas", source: "overlay", type: "fill", filter: IS_AREA, paint },
    line("overlay-lines", "overlay", colour, width(["case", IS_AREA, 0.7, 1.8])),
  ];
}

export function routeLayers({ route, otherRoute, step, casing }) {
  const own = (id, isPicked, colour, size) => ({
    ...line(id, "routes", colour, size),
    filter: ["==", ["get", "isPicked"], isPicked],
  });
  return [
    own("other-edges", false, route, 7),
    own("others", false, otherRoute, 4.5),
    own("route-casing", true, casing, 12),
    own("route", true, route, 7),
    line("step-casing", "step", route, 14),
    line("step", "step", step, 7),
  ];
}
