// The button that asks for alternatives, and then says how that went.

import { element, fill } from "../dom.js";
import { counted } from "../words.js";
import { isOther } from "./searches.js";

function outcome({ awaited, choices }) {
  if (awaited.has("other")) return "Searching…";
  const others = choices.filter(({ route }) => isOther(route.id)).length;
  return others > 0 ? `Found ${counted(others, "more route")}` : "No other good route was found";
}

export class OthersButton {
  element = Object.assign(element("button.route-more"), { ariaLive: "polite" });
  #isOffered = false;

  constructor(onPress) {
    this.element.addEventListener("click", () => this.#isOffered && onPress());
  }

  /** It is never `disabled`, which would lose the focus. */
  show(found) {
    const hasFailed = Boolean(found.awaited.get("other"));
    const offer = hasFailed ? "The search failed. Try again" : "Look for more routes";
    this.#isOffered = hasFailed || !found.hasAskedForOthers;
    fill(this.element, this.#isOffered ? offer : outcome(found));
    this.element.ariaDisabled = !this.#isOffered;
  }
}
