// The engineer's view of a route: its totals beside the shortest route's, and its files.

import { address } from "../api.js";
import { element, table } from "../dom.js";
import { count, distance, duration, figure, points, riskUnit } from "../words.js";
import { isOther, parameters } from "./searches.js";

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
  return table("route-totals", rows.filter(Boolean), ["Measure", "This route", "Shortest"]);
}

/** The API gives no GPX of an alternative. */
function files(route, asked) {
  const save = (title, href, download) => Object.assign(element("a", title), { href, download });
  const geoJson = `data:application/geo+json,${encodeURIComponent(JSON.stringify(route.reply))}`;
  return element(
    "div.route-files",
    !isOther(route.id) && save("Save as GPX", address("route.gpx", asked), "route.gpx"),
    save("Save as GeoJSON", geoJson, "route.geojson"),
  );
}

export function figures(route, query, setup) {
  const asked = parameters(route.id, query);
  const knowsFootfall = query.mode !== "drive" && setup.manifest.format_version > 1;
  const isPerWalker = knowsFootfall && (setup.profiles[query.profile]?.isPerWalker ?? true);
  return [
    totals(route, asked),
    element("p.route-aside", `Risk is in ${riskUnit(setup, isPerWalker)}.`),
    element("p.route-aside", `Found by ${route.algorithm} in ${route.elapsed_ms.toFixed(1)} ms.`),
    files(route, asked),
  ];
}
