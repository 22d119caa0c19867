// When the trip is made: now, by day, by night, or at a time that is typed.

import { byId } from "../dom.js";

const NAMED = ["now", "day", "night"];
const CLOCK = "clock";

export class WhenField {
  #choice;
  #time;
  isHalfTyped = false;

  constructor({ when, at }) {
    this.#choice = when;
    this.#time = at;
    at.addEventListener("input", () => (this.isHalfTyped = true));
    for (const type of ["change", "blur"]) {
      at.addEventListener(type, () => (this.isHalfTyped = false));
    }
    byId("when").addEventListener("input", () => this.#showClock());
  }

  /** An empty time means day. */
  get value() {
    const choice = this.#choice.value;
    return choice === CLOCK ? this.#time.value.trim() || "day" : choice;
  }

  set value(at) {
    const isNamed = NAMED.includes(at);
    this.#choice.value = isNamed ? at : CLOCK;
    this.#time.value = isNamed ? "" : at;
    this.#showClock();
  }

  #showClock() {
    byId("clock").hidden = this.#choice.value !== CLOCK;
  }
}
