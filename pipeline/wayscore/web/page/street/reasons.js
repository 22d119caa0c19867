// Why a street has its scores: the one that the map shows comes first, and the others fold away.

import { element, table } from "../dom.js";
import { distance, figure, plain, points, riskUnit } from "../words.js";
import { evidence, origins } from "./evidence.js";
import { folded } from "./lists.js";
import { classicParts, confidenceParts, navigabilityParts, riskParts } from "./parts.js";

const SCORES = {
  safety: { title: "Safety", parts: (why, setup) => [riskParts(why, setup), evidence(why)] },
  navigability: { title: "How easy it is to recognise", parts: navigabilityParts },
  confidence: { title: "How sure this is", parts: confidenceParts },
  safety_classic: { title: "Classic score", parts: classicParts },
};

function access(edge, { accessWords, levelWords }) {
  const flags = Object.keys(accessWords).filter((flag) => edge[flag]);
  const [day, night] = [levelWords[edge.access_day], levelWords[edge.access_night]];
  const hasHours = edge.hours.length > 0 && !edge.use_sidepath;
  return [
    ...flags.map((flag) => element("p", accessWords[flag])),
    hasHours && element("p", `It is ${day} by day, and ${night} at night.`),
  ];
}

function figures(edge, shown) {
  const box = (score, title, value) =>
    element(score === shown ? "div.shown" : "div", element("b", value), title);
  return [
    element(
      "div.street-figures",
      box("safety", "Day safety", points(edge.safety)),
      box("safety_night", "Night safety", points(edge.safety_night)),
      shown === "safety_classic"
        ? box(shown, "Classic score", points(edge.safety_classic))
        : box("navigability", "Navigability", points(edge.navigability)),
      box("confidence", "Confidence", points(edge.confidence, 2)),
    ),
    element("p.soft", "Scores run from 0 to 15, and confidence from 0 to 1. Higher is better."),
  ];
}

function technical(why, setup) {
  const [edge] = why.edges;
  const rate = edge.incident_rate;
  const rows = [
    ["Edge", String(edge.edge_id)],
    ["Key", edge.edge_key],
    ["Version", why.version],
    ["Risk", `${figure(why.risk)} ${riskUnit(setup, why.walkers)}.`],
    rate > 0 && ["Own share", `${figure(rate)} weighted incidents a year`],
    ...edge.hours.map(({ name, rule }) => ["Hours", `${name}: ${rule}`]),
  ];
  return folded("Technical details", table("technical", rows.filter(Boolean)), origins(why));
}

/** The first node is the street's name. */
export function reasons(why, colour, setup) {
  const [edge] = why.edges;
  const first = colour in SCORES ? colour : "safety";
  const others = Object.entries(SCORES).filter(([score]) => score !== first);
  const isUnknown = edge.confidence < setup.unknown.below && first !== "navigability";
  return [
    element("h2", edge.name ?? "An unnamed way"),
    element("p.soft", `A stretch of ${distance(edge.length_m)} (${plain(edge.highway)})`),
    element(isUnknown ? "p.street-summary.unknown" : "p.street-summary", why.summaries[first]),
    access(edge, setup),
    figures(edge, colour),
    SCORES[first].parts(why, setup),
    element(
      "div.street-more",
      others.map(([score, { title, parts }]) =>
        folded(title, element("p", why.summaries[score]), parts(why, setup)),
      ),
      technical(why, setup),
    ),
  ];
}
