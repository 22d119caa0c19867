// What the colours mean.

import { element, styled } from "../dom.js";
import { levelsOf } from "./paint.js";

const swatch = (kind, color, label) =>
  element("li", styled(element(`span.${kind}`), { color }), label);

/** The colours in a row, with a word for each end. */
export function shortKey(colouring, wanted, { shades }) {
  const levels = levelsOf(colouring, wanted);
  const stops = colouring[levels];
  const most = stops.at(-1).low;
  const place = (low, number) =>
    levels === "smooth"
      ? `${(100 * low) / most}%`
      : [number, number + 1].map((edge) => `${(100 * edge) / stops.length}%`).join(" ");
  const colours = stops.map(({ low, colour }, number) => `${shades[colour]} ${place(low, number)}`);
  const ends = levels === "smooth" ? [0, most / 2, most] : colouring.ends;
  return [
    element("span.key-title", colouring.title),
    styled(element("span.ramp"), { background: `linear-gradient(to right, ${colours})` }),
    element("span.ticks", ends.map((end) => element("span", end))),
    levels === "ranked" && element("span.ticks", "Ranked in this city. Blue is not “safe”."),
  ];
}

export function fullKey(colouring, wanted, { shades, unknown }, unknownLabel) {
  const levels = levelsOf(colouring, wanted);
  const classes = levels === "smooth" ? [] : colouring[levels];
  const isSafety = colouring.unknownFrom !== null;
  return [
    element(
      "ul",
      classes.map(({ colour, label }) => swatch("swatch", shades[colour], label)),
      isSafety && swatch("swatch.unknown", shades[unknown], unknownLabel),
    ),
    element("p", levels === "ranked" ? colouring.rankedCaption : colouring.caption),
  ];
}

/** Takes the place of the scores' key for as long as there are entries. */
export function showOverlayKey(container, entries) {
  container.querySelector(".overlay-key")?.remove();
  const rows = entries.map(({ colour, label }) => swatch("swatch", colour, label));
  if (rows.length) container.append(element("ul.overlay-key", rows));
}
