// A card for each choice of route. Together they are one group of radio buttons.

import { element } from "../dom.js";
import { counted, roughDistance, tripTime } from "../words.js";
import { cautionTags } from "./cautions.js";
import { title } from "./choices.js";
import { compare, riskChange } from "./differences.js";

const FAR_M = 50;
const SAID_ON_THE_CARD = /(riskier than the shortest one|the route leaves that part out)\.$/;
const AWAITED = { custom: "Your search", easiest: "Easiest to follow" };

/** Says what "Safest" claims, and that one route has won more than one title. */
function claims({ route, ids, isSafest }, choices) {
  const isBeaten = choices.some((other) => riskChange(other.route, route) < 0);
  const titles = isSafest + ids.filter((id) => ["easiest", "shortest"].includes(id)).length;
  return [
    isSafest && `least risk on offer${isBeaten ? ", but for lonelier or less known ways" : ""}`,
    titles > 1 && `one route is ${titles === 2 ? "both" : "all three"}`,
  ];
}

/** They stand in the picked card, so that nobody starts without having passed them. */
function notes(route) {
  const gaps = Object.entries({ start: route.from_snap_m, destination: route.to_snap_m })
    .filter(([, metres]) => metres > FAR_M)
    .map(([end, m]) => `Your ${end} is ${roughDistance(m)} off the route. That gap is unscored.`);
  const all = [...gaps, ...route.notes.filter((note) => !SAID_ON_THE_CARD.test(note))];
  return all.length > 0 && element("ul.route-notes", all.map((note) => element("li", note)));
}

export function card(choice, choices, setup, { onPick, onStart }) {
  const { route, ids } = choice;
  const { risks, warnings, risk, effort, isGain } = compare(choice, choices, setup.unknown.below);
  const radio = Object.assign(element("input"), { type: "radio", name: "route", value: ids[0] });
  const start = element("button.primary.route-start", "Start step by step");
  const size = [roughDistance(route.length_m), counted(route.turns, "turn")];
  const figures = [...size, ...claims(choice, choices)].filter(Boolean).join(" · ");
  const label = element(
    "label",
    radio,
    element("b.route-title", title(choice)),
    element("b.route-time", tripTime(route.travel_time_s)),
    element("span.route-figures", figures),
    risks.map((text) => element("span.route-warning.riskier", text)),
    warnings.map((text) => element("span.route-warning", text)),
    effort && element("span", element(isGain ? "span.gain" : "span", risk), " ", effort),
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
