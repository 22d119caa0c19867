// Which of the routes found are different choices, and what each may honestly be called.

import { isLonelier, isMuchRiskier, riskChange } from "./differences.js";
import { isOther } from "./searches.js";

const ORDER = ["custom", "safest", "easiest", "shortest"];
const MUCH_LESS_CONFIDENCE = 0.1;
const ALIKE = { share: 0.005, metres: 5, edges: 0.8 };

const rank = ({ id }) => (isOther(id) ? ORDER.length : ORDER.indexOf(id));
const cautionKinds = ({ cautions }) => `${cautions.map(({ kind }) => kind)}`;

const isSameLine = (one, other) =>
  `${one.geometry.coordinates}` === `${other.geometry.coordinates}`;

/** Whether a newer version has nothing to tell someone who is following a route. */
export const isAsBefore = (now, before) =>
  isSameLine(now, before) &&
  cautionKinds(now) === cautionKinds(before) &&
  !isMuchRiskier(now, before);

/** Two routes that only cross a road at different places are no choice. */
function isAlike(one, other) {
  if (isSameLine(one, other)) return true;
  if ([one.id, other.id].includes("custom")) return false;
  const isNear = (name, slack) => Math.abs(one[name] - other[name]) <= slack;
  const edges = new Set(one.edge_ids);
  return (
    other.edge_ids.filter((edge) => edges.has(edge)).length >= ALIKE.edges * edges.size &&
    isNear("length_m", ALIKE.metres) &&
    isNear("secluded_m", ALIKE.metres) &&
    isNear("risk", ALIKE.share * one.risk) &&
    one.turns === other.turns &&
    cautionKinds(one) === cautionKinds(other)
  );
}

/** The search for safety weighs risk against the detour, so another search may beat it on risk. */
function leastRisky(choices) {
  const usual = choices.find(({ ids }) => ids.includes("safest"));
  const beatsIt = ({ route }) =>
    riskChange(route, usual.route) < 0 &&
    !isLonelier(route, usual.route) &&
    route.confidence >= usual.route.confidence - MUCH_LESS_CONFIDENCE;
  return choices.filter(beatsIt).sort((a, b) => a.route.risk - b.route.risk)[0] ?? usual;
}

/** A choice has a `route`, the `ids` of all the searches that found it, and `isSafest`. */
export function choicesAmong(routes) {
  const choices = [];
  for (const route of [...routes].sort((a, b) => rank(a) - rank(b))) {
    const same = choices.find((choice) => isAlike(choice.route, route));
    if (same) same.ids.push(route.id);
    else choices.push({ route, ids: [route.id], isSafest: false });
  }
  leastRisky(choices).isSafest = true;
  return choices;
}

/** Such as "Safest", or "Easiest and shortest" where two searches found one route. */
export function title({ route, ids, isSafest }) {
  const has = (id) => ids.includes(id);
  const earned = [isSafest && "safest", has("easiest") && "easiest", has("shortest") && "shortest"];
  const said = new Intl.ListFormat("en-GB").format(earned.filter(Boolean));
  if (has("custom")) return `Your search: ${route.algorithm}${said && `, also the ${said}`}`;
  if (said === "easiest") return "Easiest to follow";
  if (said) return said[0].toUpperCase() + said.slice(1);
  return has("safest") ? "Balanced" : "Another way";
}
