// The engineer's view of a route: its totals beside the shortest route's, and its files.

import { element, table } from "../dom.js";
import { count, distance, duration, figure, points, riskUnit } from "../words.js";
import { files } from "./files.js";
import { parameters } from "./searches.js";

function totals(route, { objective, mode }) {
  const row = (title, name, say) => [title, say(route[name]), say(route[`shortest_${name}`])];
  const isForSafety = (objective || "safety") === "safety";
  const rows = [
    row("Length", "length_m", distance),
    row("Time", "travel_time_s", duration),
    row(`Risk by ${route.period}`, "risk", figure),
    mode !== "drive" && row("Secluded", "secluded_m", distance),
    row("Turns", "turns", count),
    row("Blind turns", "blind_turns", count),
    row("Effort", "effort", (effort) => effort.toFixed(1)),
    row(isForSafety ? "Classic score" : "Navigability score", "score", count),
    row("Confidence", "confidence", (share) => points(share, 2)),
  ];
  return table("numbers.route-totals", rows.filter(Boolean), ["Measure", "This route", "Shortest"]);
}

export function figures(route, query, setup) {
  const asked = parameters(route.id, query);
  const knowsFootfall = query.mode !== "drive" && setup.manifest.format_version > 1;
  const isPerWalker = knowsFootfall && (setup.profiles[query.profile]?.isPerWalker ?? true);
  return [
    totals(route, asked),
    element("p.soft", `Risk is in ${riskUnit(setup, isPerWalker)}.`),
    element("p.soft", `Found by ${route.algorithm} in ${route.elapsed_ms.toFixed(1)} ms.`),
    files(route, asked),
  ];
}
