// A short message over the map, which goes by itself.

import { byId, fill } from "./dom.js";

const SHOWN_MS = 6000;

let timer;

export function notify(words) {
  fill(byId("notice"), words);
  clearTimeout(timer);
  timer = setTimeout(() => fill(byId("notice")), SHOWN_MS);
}
