// The Street panel: asking why a street has its scores.

import { get, Latest } from "./api.js";
import { byId, element, fill } from "./dom.js";
import { PlaceField } from "./places.js";
import { reasons } from "./reasons.js";

export class Street {
  #latest = new Latest(byId("why"));
  #field;
  near = "";

  /** `conditions` gives the mode and the time to explain it for. */
  constructor(map, setup, conditions, onChange) {
    Object.assign(this, { map, setup, conditions, onChange });
    const typed = () => this.explain(this.#field.value, { reveal: true, isTyped: true });
    this.#field = new PlaceField(byId("lookup").elements.near, typed);
    byId("lookup").addEventListener("submit", (event) => {
      event.preventDefault();
      typed();
    });
  }

  /** `near` is a point or a name. Without one, the panel is emptied. */
  explain(near, { reveal = false, isTyped = false } = {}) {
    if (!isTyped && near !== this.near) this.#field.set("");
    this.near = near;
    this.onChange();
    if (!near) {
      this.#latest.forget();
      return this.#show(null, null);
    }
    this.#latest.ask(
      get("explain", { near, ...this.conditions() }),
      (why) => {
        this.#show(why.geometry, reasons(why, this.setup));
        if (reveal) this.map.reveal(why.geometry.coordinates);
      },
      ({ message }) => this.#show(null, Object.assign(element("p.mistake", message), { role: "alert" })),
    );
  }

  #show(line, content) {
    this.map.show({ picked: line });
    fill(byId("why"), content);
  }
}
