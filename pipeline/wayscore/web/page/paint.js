// How streets and routes are drawn: MapLibre layers and expressions.

const INK = "#1c2128";
const SHORTEST = "#c2188b";
const ROUND = { "line-cap": "round", "line-join": "round" };

const width = (factor) => [
  "interpolate", ["exponential", 1.5], ["zoom"], 9, 0.6 * factor, 14, 1.8 * factor, 19, 8 * factor,
];

function colourOf(score, colouring, levels) {
  const stops = colouring[levels].flatMap(({ low, colour }) => [low, colour]);
  return levels === "smooth"
    ? ["interpolate", ["linear"], score, ...stops]
    : ["step", score, ...stops.slice(1)];
}

/**
 * A street with little evidence is dashed. It is grey too, unless what is known counts against it.
 * The streets that matter most are drawn last.
 */
export function streetLayers(name, colouring, levels, unknown) {
  const score = ["get", name];
  const colour = colourOf(score, colouring, levels);
  const isSafety = colouring.unknownFrom !== null;
  const isUnknown = isSafety && ["<", ["get", "confidence"], unknown.below];
  const common = { type: "line", source: "streets", "source-layer": "streets" };
  const order = { "line-sort-key": ["*", isSafety ? -1 : 1, score] };
  const known = {
    ...common,
    id: "known",
    filter: ["!", isUnknown],
    layout: { ...ROUND, ...order },
    paint: { "line-color": colour, "line-width": width(1) },
  };
  if (!isSafety) return [known];
  const paint = {
    "line-color": ["case", [">=", score, colouring.unknownFrom], unknown.colour, colour],
    "line-width": width(0.8),
    "line-dasharray": ["step", ["zoom"], ["literal", [1, 0]], 13, ["literal", [2.5, 1.2]]],
  };
  return [{ ...common, id: "unknown", filter: isUnknown, layout: order, paint }, known];
}

export function overlayLayers() {
  const line = (id, source, colour, size, more) => ({
    id, source, type: "line", layout: ROUND, paint: { "line-color": colour, "line-width": size, ...more },
  });
  return {
    under: [line("picked", "picked", "#6ee7b7", width(4.5))],
    over: [
      line("shortest-casing", "shortest", "#fff", 8),
      line("chosen-casing", "chosen", "#fff", 10),
      line("chosen", "chosen", INK, 6),
      line("shortest", "shortest", SHORTEST, 4.5, { "line-dasharray": [0, 1.6] }),
    ],
  };
}

export function nameLayers() {
  const layer = (id, layout) => ({
    id,
    type: "symbol",
    source: "streets",
    "source-layer": id,
    layout: { "icon-image": ["concat", `${id}:`, ["get", "name"]], ...layout },
  });
  return [
    layer("names", {
      "symbol-placement": "line", "symbol-spacing": 420, "icon-keep-upright": true, "icon-padding": 24,
    }),
    layer("places", { "icon-padding": 18 }),
  ];
}
