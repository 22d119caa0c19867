// The Street panel: asking why a street has its scores.

import { get, Latest } from "../api.js";
import { element, fill } from "../dom.js";
import { reasons } from "./reasons.js";

export class Street {
  #why = Object.assign(element("div"), { id: "why" });
  #latest = new Latest(this.#why);
  near = "";

  constructor(region, map, setup, conditions, onChange) {
    Object.assign(this, { map, setup, conditions, onChange });
    fill(region, this.#why);
  }

  explain(near) {
    this.near = near;
    this.onChange();
    this.refresh();
  }

  refresh() {
    if (!this.near) {
      this.#latest.forget();
      return this.#show(null, null);
    }
    const { mode, at } = this.conditions();
    this.#latest.ask(
      (signal) => get("explain", { near: this.near, mode, at }, { signal }),
      (why) => this.#show(why.geometry, reasons(why, this.setup)),
      ({ message }) => this.#show(null, element("p.mistake", message)),
    );
  }

  #show(line, content) {
    this.map.showStreet(line);
    fill(this.#why, content);
  }
}
