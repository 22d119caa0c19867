// All that is said of the picked route below the cards.

import { element } from "../dom.js";
import { counted, roughDistance } from "../words.js";
import { arrow } from "./arrows.js";
import { cautionSign, cautionWords } from "./cautions.js";
import { figures } from "./figures.js";

function row(sign, text, aside, onPress) {
  const button = element("button", sign, text, aside && element("span.soft", aside));
  button.addEventListener("click", onPress);
  return element("li", button);
}

function cautions(route, setup, map) {
  const item = (one) => {
    const where = one.start_m < 1 ? "at the start" : `after ${roughDistance(one.start_m)}`;
    const text = element("span.sentence", cautionWords(one, setup));
    return row(cautionSign(), text, where, () => map.lookAt([one.lon, one.lat]));
  };
  return element("ol.route-rows.cautions", route.cautions.map(item));
}

function directions(route, lang, onFollow) {
  const item = (step, index) => {
    const text = Object.assign(element("span", step.instruction), { lang });
    const length = step.length_m > 0 && roughDistance(step.length_m);
    return row(arrow(step.manoeuvre), text, length, () => onFollow(index));
  };
  return element("ol.route-rows.steps", route.directions.map(item));
}

/** `unfolded` holds the names of the parts that are open, and is kept up to date. */
export function details(route, { query, setup, map, unfolded, onFollow }) {
  const fold = (name, title, content) => {
    const node = element("details.route-fold", element("summary", title), content);
    node.open = unfolded.has(name);
    node.addEventListener("toggle", () => (node.open ? unfolded.add(name) : unfolded.delete(name)));
    return node;
  };
  const lang = query.language || "en";
  return [
    Object.assign(element("p.route-summary", route.summary), { lang }),
    route.cautions.length > 0
      ? fold("cautions", counted(route.cautions.length, "caution"), cautions(route, setup, map))
      : element("p.soft", "The map shows no cautions here, but it does not know everything."),
    fold("steps", "All directions", directions(route, lang, onFollow)),
    fold("figures", "Details and downloads", figures(route, query, setup)),
  ];
}
