// The key to the map's colours, which opens to let one choose them.

import { element, fill } from "../dom.js";
import { fullKey, shortKey } from "./key.js";
import { levelsOf } from "./paint.js";

const SAFETY = { day: "safety", night: "safety_night" };
const LEVELS = {
  ranked: "Ranked within this city",
  four: "Four fixed classes",
  two: "Two fixed classes",
  smooth: "Smooth scale",
};

function select(name, ariaLabel, choices) {
  const options = choices.map(([value, words]) => new Option(words, value));
  return Object.assign(element("select", options), { name, ariaLabel });
}

export class Legend {
  #setup;
  #onChange;
  #colour;
  #levels = select("levels", "Scale of the colours", Object.entries(LEVELS));
  #wantedLevels = "ranked";
  #base = Object.assign(element("input"), { type: "checkbox", name: "base" });
  #short = element("summary");
  #full = element("div.full-key");

  constructor(region, setup, onChange) {
    this.#setup = setup;
    this.#onChange = onChange;
    const titles = Object.entries(setup.colourings).map(([id, { title }]) => [id, title]);
    this.#colour = select("colour", "Colour streets by", titles);
    const base = element("label", this.#base, "Base map (its server sees where you look)");
    const choices = element("div.look", this.#full, this.#colour, this.#levels, base);
    fill(region, element("details", this.#short, choices));
    this.#levels.addEventListener("change", () => (this.#wantedLevels = this.#levels.value));
    choices.addEventListener("change", () => onChange());
  }

  get look() {
    const base = this.#base.checked ? "on" : "";
    return { colour: this.#colour.value, levels: this.#wantedLevels, base };
  }

  /** What is missing or not known takes its default. */
  set look({ colour, levels, base }) {
    this.#colour.value = Object.hasOwn(this.#setup.colourings, colour) ? colour : SAFETY.day;
    this.#wantedLevels = Object.hasOwn(LEVELS, levels) ? levels : "ranked";
    this.#base.checked = base === "on";
  }

  /** A route for the night would make no sense on the colours of the day. */
  set period(period) {
    const { value } = this.#colour;
    if (value === SAFETY[period] || !Object.values(SAFETY).includes(value)) return;
    this.#colour.value = SAFETY[period];
    this.#onChange();
  }

  show({ theme }) {
    const { colourings, mapColours, unknown } = this.#setup;
    const colouring = colourings[this.#colour.value];
    const levels = levelsOf(colouring, this.#wantedLevels);
    for (const option of this.#levels.options) option.disabled = !colouring[option.value];
    this.#levels.value = levels;
    fill(this.#short, shortKey(colouring, levels, mapColours[theme]));
    fill(this.#full, fullKey(colouring, levels, mapColours[theme], unknown.label));
  }
}
