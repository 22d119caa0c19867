// A field that suggests places as one types: a combobox, as WAI-ARIA describes it.

import { get, Latest } from "./api.js";
import { element, fill } from "./dom.js";

const PAUSE_MS = 120;

export const pointText = (lat, lon) => `${lat.toFixed(6)},${lon.toFixed(6)}`;

/** A station often bears the bare name of its town. */
const fullName = ({ name, kind }) =>
  kind === "station" && !/station/i.test(name) ? `${name} station` : name;

export class PlaceField {
  #list = element("ul");
  #latest = new Latest(this.#list);
  #places = [];
  #active = -1;
  #timer;
  #point = null;

  /** `onChoice` is called when a suggestion is taken. */
  constructor(input, onChoice) {
    Object.assign(this, { input, onChoice });
    Object.assign(this.#list, { id: `${input.name}-places`, role: "listbox", ariaLabel: "Places" });
    this.#list.tabIndex = -1; // or Tab would stop at a list that scrolls, as it closes
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", spellcheck: false });
    input.setAttribute("aria-controls", this.#list.id);
    input.after(this.#list);
    input.addEventListener("input", () => this.#typed());
    input.addEventListener("keydown", (event) => this.#pressed(event));
    input.addEventListener("blur", () => this.#close());
    this.#close();
  }

  /** What to ask the server for. A suggestion stands for its point, since names are shared. */
  get value() {
    return this.#point ?? this.input.value.trim();
  }

  get name() {
    return this.#point && this.input.value;
  }

  set(value, name = null) {
    this.#close();
    this.#point = name ? value : null;
    this.input.value = name || value;
  }

  #typed() {
    this.#point = null;
    clearTimeout(this.#timer);
    this.#highlight(-1);
    const q = this.value;
    if (q.length < 2 || /^[-+\d\s]*[.,][-+\d.,\s]*$/.test(q)) return this.#close();
    const question = (signal) => get("places", { q }, { signal });
    const offer = (found) => this.#offer(found);
    const ask = () => this.#latest.ask(question, offer, () => this.#close());
    this.#timer = setTimeout(ask, PAUSE_MS);
  }

  #pressed(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const size = this.#places.length;
    if (step && size) {
      event.preventDefault();
      this.#highlight((Math.max(this.#active, -Math.max(step, 0)) + step + size) % size);
    } else if (event.key === "Enter" && this.#active >= 0) {
      event.preventDefault();
      this.#choose(this.#places[this.#active]);
    } else if (event.key === "Enter" || event.key === "Escape") {
      this.#close();
    }
  }

  #offer(places) {
    this.#places = places;
    const options = places.map((place, number) => {
      const about = [place.kind?.replaceAll("_", " "), place.area].filter(Boolean).join(", ");
      const option = element("li", fullName(place), " ", element("span.soft", about));
      option.addEventListener("mousedown", (event) => event.preventDefault()); // Keep the focus.
      option.addEventListener("click", () => this.#choose(place));
      return Object.assign(option, { id: `${this.#list.id}-${number}`, role: "option" });
    });
    fill(this.#list, options).hidden = !places.length;
    this.input.ariaExpanded = places.length > 0;
    this.#highlight(-1);
    if (places.length) this.#list.scrollIntoView({ block: "nearest" });
  }

  #highlight(active) {
    this.#active = active;
    const options = [...this.#list.children];
    options.forEach((option, number) => (option.ariaSelected = number === active));
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    options[active]?.scrollIntoView({ block: "nearest" });
  }

  #choose(place) {
    this.set(pointText(place.lat, place.lon), fullName(place));
    this.onChoice();
  }

  #close() {
    clearTimeout(this.#timer);
    this.#latest.forget();
    this.#offer([]);
  }
}
