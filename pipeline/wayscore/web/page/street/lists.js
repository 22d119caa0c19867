// Lists whose ends fold away.

import { element, table } from "../dom.js";
import { count } from "../words.js";

const FIRST_ROWS = 4;

export const folded = (title, ...content) => element("details", element("summary", title), content);

/** `total` is how many there are, if the server sent only the first. */
export function listing(kind, rows, { shown = FIRST_ROWS, total = rows.length } = {}) {
  if (!rows.length) return null;
  const rest = rows.slice(shown);
  const cut = `The list stops at the ${count(rows.length)} that count most, of ${count(total)}.`;
  return [
    table(kind, rows.slice(0, shown)),
    rest.length > 0 && folded(`${rest.length} more`, table(kind, rest)),
    total > rows.length && element("p.soft", cut),
  ];
}

export const titled = (title, content) => content && [element("h3", title), content];
