// What the colours mean.

import { element, fill, styled } from "./dom.js";

const shade = (kind, color, label) =>
  element("li", styled(element(`span.${kind}`), { color }), label);

function ramp(stops) {
  const most = stops.at(-1).low;
  const colours = stops.map(({ low, colour }) => `${colour} ${(100 * low) / most}%`);
  return [
    styled(element("div.ramp"), { background: `linear-gradient(to right, ${colours})` }),
    element("div.ticks", [0, most / 2, most].map((tick) => element("span", tick))),
  ];
}

export function showLegend(region, colouring, levels, unknown) {
  const classes = levels === "smooth" ? [] : colouring[levels].toReversed();
  const isSafety = colouring.unknownFrom !== null;
  fill(
    region,
    levels === "smooth" && ramp(colouring.smooth),
    element(
      "ul",
      classes.map(({ colour, label }) => shade("swatch", colour, label)),
      isSafety && shade("swatch.unknown", unknown.colour, unknown.label),
    ),
    element("p.soft", colouring.caption),
  );
}
