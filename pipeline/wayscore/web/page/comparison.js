// A route beside the shortest one, with its directions.

import { address } from "./api.js";
import { element, table, warning } from "./dom.js";
import { count, distance, duration, figure, percent, points } from "./words.js";

const FAR_M = 50;
const ARROWS = {
  "depart": "A", "arrive": "B", "continue": "↑", "left": "↰", "right": "↱", "u-turn": "↶",
  "keep-left": "↖", "keep-right": "↗", "slight-left": "↖", "slight-right": "↗",
  "sharp-left": "↙", "sharp-right": "↘", "roundabout": "↻",
};

function verdict(chosen, shortest, objective) {
  if (`${chosen.edge_ids}` === `${shortest.edge_ids}`) return "This is also the shortest route.";
  const change = (name) => chosen[name] / shortest[name] - 1;
  const said = (name, less, more) => `${percent(Math.abs(change(name)))} ${change(name) < 0 ? less : more}`;
  const parts = [
    objective !== "safety" && shortest.score > 0 && said("score", "lower score", "higher score"),
    shortest.risk > 0 && `${said("risk", "less", "more")} risk by ${chosen.period}`,
    shortest.length_m > 0 && said("length_m", "shorter", "longer"),
  ];
  return `${parts.filter(Boolean).join(", ")}.`;
}

function totals(chosen, shortest, objective) {
  const row = (title, name, say) => [title, say(chosen[name]), say(shortest[name])];
  const rows = [
    row("Length", "length_m", distance),
    row("Time", "travel_time_s", duration),
    row(`Risk by ${chosen.period}`, "risk", figure),
    row(objective === "safety" ? "Classic score" : "Navigability score", "score", count),
    row("Confidence", "confidence", (share) => points(share, 2)),
    row("Computing time", "elapsed_ms", (ms) => `${ms.toFixed(1)} ms`),
  ];
  const header = [
    "",
    [element("span.stroke"), chosen.algorithm],
    [element("span.stroke.shortest"), "shortest"],
  ];
  return table("numbers", rows, header);
}

function cautions(chosen, leastConfidence) {
  const gaps = Object.entries({ A: chosen.from_snap_m, B: chosen.to_snap_m });
  return [
    ...(chosen.length_m > 0 && chosen.confidence < leastConfidence
      ? ["Little evidence covers this route, so low risk here means unknown, not safe."]
      : []),
    ...gaps
      .filter(([, metres]) => metres > FAR_M)
      .map(([end, metres]) => `${end} is ${distance(metres)} from the route. That part is not scored.`),
    ...chosen.notes,
  ].map(warning);
}

function directions(steps, lookAt) {
  const item = ({ manoeuvre, instruction, length_m, lat, lon }) => {
    const button = element(
      "button",
      Object.assign(element("span.arrow", ARROWS[manoeuvre]), { ariaHidden: true }),
      element("span", instruction),
      length_m > 0 && element("span.soft", distance(length_m)),
    );
    button.addEventListener("click", () => lookAt([lon, lat]));
    return element("li", button);
  };
  return element("ol.steps", steps.map(item));
}

function downloads(query) {
  const save = (title, path, download) =>
    Object.assign(element("a.button", title), { href: address(path, query), download });
  return element(
    "div.buttons",
    save("Save as GPX", "route.gpx", "route.gpx"),
    save("Save as GeoJSON", "route", "route.geojson"),
  );
}

export function comparison(chosen, shortest, { query, leastConfidence, lookAt }) {
  return [
    Object.assign(element("p.verdict", verdict(chosen, shortest, query.objective)), { role: "status" }),
    totals(chosen, shortest, query.objective),
    cautions(chosen, leastConfidence),
    downloads(query),
    element("h3", "Directions"),
    directions(chosen.directions, lookAt),
  ];
}
