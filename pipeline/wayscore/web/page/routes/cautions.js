// A route's cautions in words: in brief for its card, and one by one for the list and the map.

import { element } from "../dom.js";
import { roughDistance } from "../words.js";

const BRIEFLY = {
  "secluded": "out of sight",
  "isolated": "no homes near",
  "obstacle": "no wheelchairs",
  "difficult": "rough path or ford",
  "limited-hours": "closes at times",
  "unknown-hours": "may be closed",
};

export const cautionSign = () =>
  Object.assign(element("span.route-sign", "!"), { ariaHidden: true });

export const cautionWords = ({ kind, length_m }, setup) =>
  `${setup.cautions[kind]} for ${roughDistance(length_m)}`;

export const cautionMarks = ({ cautions }, setup) =>
  cautions.map((caution) => ({ ...caution, title: cautionWords(caution, setup) }));

/** One tag for each kind, with its whole length. */
export function cautionTags(cautions) {
  const lengths = new Map();
  for (const { kind, length_m } of cautions) lengths.set(kind, (lengths.get(kind) ?? 0) + length_m);
  const name = (kind) => BRIEFLY[kind] ?? kind.replaceAll("-", " ");
  const tag = ([kind, metres]) => element("span.sentence", name(kind), " ", roughDistance(metres));
  return lengths.size > 0 && element("span.route-tags", cautionSign(), [...lengths].map(tag));
}
