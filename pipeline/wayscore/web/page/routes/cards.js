// A card for each choice of route. Together they are one group of radio buttons.

import { element } from "../dom.js";
import { counted, roughDistance, tripTime } from "../words.js";
import { cautionTags } from "./cautions.js";
import { titles } from "./choices.js";
import { compare, riskChange } from "./differences.js";

const FAR_M = 50;
const SAID_ON_THE_CARD = /riskier than the shortest one\.$/;
const AWAITED = { custom: "Your search", easiest: "Easiest to follow" };
const ROLES = { easiest: "easiest to follow", shortest: "shortest" };

/** Says what "Safest" claims, and that one route has won more than one title. */
function claim({ route, ids, isSafest }, choices) {
  const isBeaten = choices.some((other) => riskChange(other.route, route) < 0);
  if (isSafest && isBeaten) return "Only lonelier or less known routes had less risk.";
  const roles = [isSafest && "least risky found", ...ids.map((id) => ROLES[id])].filter(Boolean);
  if (roles.length > 1) return `One route is the ${new Intl.ListFormat("en-GB").format(roles)}.`;
  return isSafest && "The least risky found.";
}

/** They stand in the picked card, so that nobody starts without having passed them. */
function notes(route) {
  const gaps = Object.entries({ start: route.from_snap_m, destination: route.to_snap_m })
    .filter(([, metres]) => metres > FAR_M)
    .map(([end, m]) => `Your ${end} is ${roughDistance(m)} off the route. That part is not scored.`);
  const all = [...gaps, ...route.notes.filter((note) => !SAID_ON_THE_CARD.test(note))];
  return all.length > 0 && element("ul.route-notes", all.map((note) => element("li", note)));
}

export function card(choice, choices, setup, { onPick, onStart }) {
  const { route, ids } = choice;
  const { warnings, difference, isGain } = compare(choice, choices, setup.unknown.below);
  const radio = Object.assign(element("input"), { type: "radio", name: "route", value: ids[0] });
  const start = element("button.primary.route-start", "Start step by step");
  const figures = `${roughDistance(route.length_m)} · ${counted(route.turns, "turn")}`;
  const label = element(
    "label",
    radio,
    element("b.route-title", titles(choice).join(" · ")),
    element("b.route-time", tripTime(route.travel_time_s)),
    element("span.route-claim", claim(choice, choices)),
    element("span.route-figures", figures),
    warnings.map((text) => element("span.route-warning", text)),
    difference && element(isGain ? "span.route-difference.gain" : "span.route-difference", difference),
    cautionTags(route.cautions),
  );
  // Not "change": a tap on the card that is picked already also says that it is wanted.
  radio.addEventListener("click", onPick);
  start.addEventListener("click", onStart);
  const node = element("div.route-card", label, notes(route), start);
  node.dataset.ids = ids.join(" ");
  return node;
}

/** Holds the place of a search that is still running, or that `refusal` ended. */
export const awaitedCard = (id, refusal) =>
  element(
    "div.route-awaited",
    element("b", AWAITED[id]),
    element("span.sentence", refusal?.message ?? "Searching…"),
  );
