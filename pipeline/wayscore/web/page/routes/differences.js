// How a route differs from the safest and the shortest, in plain words.

import { counted, minutes, percent, roughDistance } from "../words.js";

const LEAST_TOLD_SHARE = 0.005;
const MUCH_RISKIER = 0.15;
const LEAST_TOLD_SECLUDED_M = 15;
const MUCH_LONELIER_M = 50;

/** The share by which a route is riskier than another, or 0 if that would round to 0%. */
export function riskChange(route, other) {
  const change = route.risk === other.risk ? 0 : route.risk / other.risk - 1;
  return Math.abs(change) < LEAST_TOLD_SHARE ? 0 : change;
}

export const isLonelier = (route, other, byMetres = LEAST_TOLD_SECLUDED_M) =>
  route.secluded_m - other.secluded_m >= byMetres;

export const isMuchRiskier = (route, other) => riskChange(route, other) >= MUCH_RISKIER;

function riskWords(route, other, name) {
  const change = riskChange(route, other);
  if (change === 0) return `About the same risk as the ${name}.`;
  if (change === Infinity) return `More risk than the ${name}.`;
  if (change >= 1) return `${+(1 + change).toFixed(1)} times the risk of the ${name}.`;
  // No route is free of risk, so none is said to have 100% less.
  const size = change < -0.99 ? "Over 99%" : percent(Math.abs(change));
  return `${size} ${change < 0 ? "less" : "more"} risk than the ${name}.`;
}

function lonelyWords(route, other, name) {
  const extra = roughDistance(route.secluded_m - other.secluded_m);
  return `Lonelier than the ${name}: ${extra} more is out of sight, unlit or on a fast road.`;
}

/** The minutes are those on the cards, so that the sums agree. `name` may be left out. */
function effortWords(route, other, name) {
  const time = minutes(route.travel_time_s) - minutes(other.travel_time_s);
  const turns = route.turns - other.turns;
  const change = `${Math.abs(time)}\u00a0min ${time < 0 ? "quicker" : "longer"}`;
  const than = name ? ` ${time === 0 ? "as" : "than"} the ${name}` : "";
  const turning = counted(Math.abs(turns), `${turns < 0 ? "fewer" : "more"} turn`);
  return `${time === 0 ? "As quick" : change}${than}${turns === 0 ? "" : `, with ${turning}`}.`;
}

/** Whatever a route gains, these are said first. Any risk above the shortest route's is one. */
function drawbacks(route, safest, shortest) {
  const isNight = route.period === "night";
  const isRiskier = route.risk > shortest.risk * (1 + 1e-9);
  const risks = [
    isRiskier &&
      (riskChange(route, shortest) > 0
        ? riskWords(route, shortest, "shortest")
        : "Slightly more risk than the shortest."),
    isMuchRiskier(route, safest) &&
      !(isRiskier && riskChange(safest, shortest) === 0) &&
      riskWords(route, safest, "safest"),
  ];
  const loneliness = [
    isLonelier(route, shortest) && lonelyWords(route, shortest, "shortest"),
    isNight && isLonelier(route, safest, MUCH_LONELIER_M) && lonelyWords(route, safest, "safest"),
  ];
  return { risks: risks.filter(Boolean), loneliness: loneliness.find(Boolean) };
}

/**
 * Gives a choice's `risks` and other `warnings`, and its `risk` and `effort` beside the safest
 * route, or the shortest if it is the safest. `isGain` is never true beside any warning.
 */
export function compare(choice, choices, leastConfidence) {
  const { route, isSafest } = choice;
  const safest = choices.find((one) => one.isSafest).route;
  const shortest = choices.find(({ ids }) => ids.includes("shortest")).route;
  const { risks, loneliness } = drawbacks(route, safest, shortest);
  const unknown =
    route.confidence < leastConfidence &&
    "Little is known about these streets, so low risk here means unknown, not safe.";
  const warnings = [loneliness, unknown].filter(Boolean);
  const [other, name] = isSafest ? [shortest, "shortest"] : [safest, "safest"];
  if (route === other) return { risks, warnings, isGain: false };

  const risk = risks.length > 0 ? "" : riskWords(route, other, name);
  const effort = effortWords(route, other, risk ? "" : name);
  const isGain = risks.length + warnings.length === 0 && riskChange(route, other) < 0;
  return { risks, warnings, risk, effort, isGain };
}
