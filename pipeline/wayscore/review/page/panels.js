// Asking for a new label or a new place. Each takes the place of the buttons until it is answered.

import { get, Latest } from "../page/api.js";
import { byId, element, fill } from "../page/dom.js";
import { PlaceField } from "../page/places.js";
import { withKey } from "./keys.js";
import * as words from "./words.js";

// Without "r", which opens the labels and may be pressed twice.
const LABEL_KEYS = "123456789abcdefghijklmnopqstuvwxyz";
const NONE = "none";

/** `ask` gives a promise of the answer, which is null if the user cancels. */
class Panel {
  #resolve = null;

  constructor(id) {
    this.node = byId(id);
    this.node.querySelector(".cancel").addEventListener("click", () => this.close());
    document.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape" && target.ariaExpanded !== "true") this.close();
    }, { capture: true });
  }

  open(focused) {
    this.node.hidden = false;
    byId("actions").hidden = byId("status").hidden = true;
    focused.focus();
    return new Promise((resolve) => (this.#resolve = resolve));
  }

  close(answer = null) {
    if (this.node.hidden) return;
    this.node.hidden = true;
    byId("actions").hidden = byId("status").hidden = false;
    byId("item").focus({ preventScroll: true });
    this.#resolve(answer);
  }
}

export class LabelPanel extends Panel {
  constructor() {
    super("relabel-panel");
    this.node.addEventListener("submit", (event) => {
      event.preventDefault();
      this.close({ label: this.node.elements.typed.value.trim() });
    });
  }

  ask({ labels }) {
    const choices = [...labels.filter((label) => label !== NONE).sort(), NONE];
    const buttons = choices.map((label, number) => {
      const text = label === NONE ? "Nothing: do not count it" : words.label(label);
      const button = Object.assign(element("button", text), { type: "button" });
      button.addEventListener("click", () => this.close({ label }));
      const key = label === NONE ? "0" : LABEL_KEYS[number];
      return key ? withKey(button, key) : button;
    });
    fill(byId("labels"), buttons);
    this.node.reset();
    return this.open(buttons[0]);
  }
}

export class PlacePanel extends Panel {
  #map;
  #field;
  #latest;
  #item;
  #point = null;

  constructor(map) {
    super("move-panel");
    const { place, save, found } = this.node.elements;
    this.#map = map;
    this.#latest = new Latest(found);
    this.#field = new PlaceField(place, () => this.#find(this.#field.value));
    this.node.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.#field.value) this.#find(this.#field.value);
    });
    place.addEventListener("input", () => this.#offer(null, ""));
    save.addEventListener("click", () => this.close(this.#point));
  }

  async ask(item) {
    this.#item = item;
    this.#field.set("");
    this.#offer(null, "");
    this.#map.onPick = (point) => {
      this.#field.set(words.point(point));
      this.#find(this.#field.value);
    };
    const point = await this.open(this.#field.input);
    this.#map.onPick = null;
    this.#latest.forget();
    return point;
  }

  #find(q) {
    this.#offer(null, "");
    const onRefusal = ({ message }) => this.#offer(null, element("p.warning", words.sentence(message)));
    const onAnswer = ({ lat, lon, description, is_usable: isUsable }) => {
      this.#map.propose({ lat, lon });
      if (!isUsable) return onRefusal({ message: description });
      this.#offer({ lat, lon }, words.sentence(description));
      this.node.elements.save.focus();
    };
    const path = `items/${this.#item.evidence_id}/destination`;
    this.#latest.ask((signal) => get(path, { q }, { signal }), onAnswer, onRefusal);
  }

  #offer(point, description) {
    this.#latest.forget();
    this.#point = point;
    this.node.elements.save.disabled = !point;
    fill(this.node.elements.found, description);
  }
}
