// Reach: the streets that one can get to from a point, within a time and maybe a risk.

import { get, Refusal } from "../api.js";
import { element, warning } from "../dom.js";
import { PlaceField } from "../places.js";
import { figure, riskUnit, roughDistance } from "../words.js";
import { overlayOf } from "./overlay.js";

const INVITATION = "Tap the map, or search for a place, to see how far one can get from there.";
const MINUTES = ["5", "10", "15", "20", "30", "45", "60"];
const USUAL_MINUTES = "15";
const BAND_COLOURS = ["#1f6fd0", "#17a08a", "#d99100"];
const OUTLINE_COLOUR = "#8a94a6";

export class Reach {
  title = "Reach";
  #field;
  #minutes = element("select", MINUTES.map((minutes) => new Option(`${minutes} min`, minutes)));
  #maxRisk = Object.assign(element("input"), { inputMode: "decimal", placeholder: "No limit" });

  constructor(setup, onEdit) {
    this.setup = setup;
    const input = Object.assign(element("input"), {
      name: "origin",
      ariaLabel: "Start",
      placeholder: "A place, or tap the map",
    });
    this.form = element(
      "form",
      element("div.end", input, element("button", "Show")),
      element(
        "div.analysis-fields",
        element("label", "Within", this.#minutes),
        element("label", "Most risk on the way", this.#maxRisk),
      ),
    );
    this.form.autocomplete = "off";
    this.#field = new PlaceField(input, onEdit);
    this.#minutes.value = USUAL_MINUTES;
    for (const field of [this.#minutes, this.#maxRisk]) field.addEventListener("change", onEdit);
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      onEdit();
    });
  }

  set origin(point) {
    this.#field.set(point);
  }

  get state() {
    const { value: origin, name } = this.#field;
    if (!origin) return {};
    const limits = { minutes: this.#minutes.value, maxRisk: this.#maxRisk.value };
    return { origin, originName: name ?? "", ...limits };
  }

  set state({ origin = "", originName, minutes, maxRisk = "" }) {
    this.#field.set(origin, originName);
    this.#minutes.value = MINUTES.includes(minutes) ? minutes : USUAL_MINUTES;
    this.#maxRisk.value = maxRisk;
  }

  async ask({ mode, at, avoid }, signal) {
    const from = this.#field.value;
    if (!from) return { content: element("p.soft", INVITATION) };
    const maxRisk = this.#maxRisk.value.trim();
    if (!(Number(maxRisk) >= 0)) {
      throw new Refusal("Give the most risk as a number, such as 20 or 7.5, or leave it empty.");
    }
    const query = { from, minutes: this.#minutes.value, max_risk: maxRisk, mode, at, avoid };
    const reach = await get("page/reach", query, { signal });
    const bands = reach.bands.map(({ minutes, lines }, number) => ({
      geometry: lines,
      colour: BAND_COLOURS[number],
      label: `Within ${+minutes.toFixed(1)} min`,
    }));
    const outline = { geometry: reach.outline, colour: OUTLINE_COLOUR, label: "Area reached" };
    return {
      content: this.#describe(reach, mode),
      overlay: overlayOf([...bands, outline]),
      bounds: reach.outline?.coordinates.flat(2),
    };
  }

  #describe({ streetLengthM, minutes, maxRisk, mostRisk, period, notes }, mode) {
    const how = mode === "walk" ? "on foot" : "by car";
    const when = period === "night" ? "at night" : "by day";
    const limit = maxRisk === null ? "" : ` and a risk of ${figure(maxRisk)}`;
    const unit = riskUnit(this.setup, mode === "walk" && this.setup.manifest.format_version > 1);
    return [
      element(
        "p.analysis-summary",
        `${roughDistance(streetLengthM)} of streets can be reached ${how} ${when}, `,
        `within ${minutes} minutes${limit}.`,
      ),
      notes.map((note) => warning(note.replace(/^Origin: /, ""))),
      element(
        "p",
        `The riskiest of these trips adds up to a risk of ${figure(mostRisk)}. `,
        "Give a lower limit to see what stays in reach.",
      ),
      element(
        "p.soft",
        `Risk is in ${unit}. Where little is recorded, low risk means unknown, not safe. `,
        "The time, the way of travel and what to avoid are those of the Route tab.",
      ),
    ];
  }
}
