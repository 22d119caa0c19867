// The Street panel: asking why a street has its scores.

import { get, Latest } from "../api.js";
import { element, fill } from "../dom.js";
import { PlaceField, pointText } from "../places.js";
import { reasons } from "./reasons.js";

const INVITATION = "Tap a street on the map, or search for one, to see why it has its colour.";
const PERIODS = { safety: "day", safety_night: "night" };

/** The safety colours name their own period. Under any others, the form's time counts. */
export const timeShown = ({ colour, at }) => PERIODS[colour] ?? at;

/** A point that no other street shares, as "lat,lon": the middle of the middle segment. */
function pointOn({ coordinates }) {
  const middle = Math.floor(coordinates.length / 2);
  const [from, to] = coordinates.slice(middle - 1, middle + 1);
  const crossesAntimeridian = Math.abs(from[0] - to[0]) > 180;
  const lon = crossesAntimeridian ? from[0] : (from[0] + to[0]) / 2;
  return pointText((from[1] + to[1]) / 2, lon);
}

export class Street {
  #why = Object.assign(element("div"), { id: "why" });
  #status = Object.assign(element("p.announcement"), { role: "status" });
  #latest = new Latest(this.#why);
  #field;
  near = "";

  /** `conditions` gives the mode, the time and the colours to explain it for. */
  constructor(region, map, setup, conditions, onChange) {
    Object.assign(this, { map, setup, conditions, onChange });
    const input = Object.assign(element("input"), {
      name: "near",
      ariaLabel: "Street",
      placeholder: "Search for a street",
      enterKeyHint: "search",
    });
    const form = element("form.end", input, element("button", "Explain"));
    Object.assign(form, { id: "lookup", autocomplete: "off" });
    this.#field = new PlaceField(input, () => this.#search());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#search();
    });
    fill(region, form, this.#why, this.#status);
    this.refresh();
  }

  /** `near` is a point or a name, and `edgeId` the street that was drawn there, if known. */
  explain(near, { edgeId = null } = {}) {
    if (near !== this.near) this.#field.set("");
    this.near = near;
    this.onChange();
    this.#ask({ edgeId });
  }

  refresh() {
    this.#ask({});
  }

  #search() {
    this.near = this.#field.value;
    this.onChange();
    this.#ask({ reveal: true });
  }

  #ask({ edgeId = null, reveal = false }) {
    if (!this.near) {
      this.#latest.forget();
      return this.#show(null, element("p.soft", INVITATION), "");
    }
    const conditions = this.conditions();
    const subject = edgeId === null ? { near: this.near } : { edge: String(edgeId) };
    const query = { ...subject, mode: conditions.mode, at: timeShown(conditions) };
    this.#latest.ask(
      (signal) => get("explain", query, { signal }),
      (why) => {
        if (edgeId !== null) {
          // An id holds for one version and one mode, but a point on the street holds for all.
          if (why.version !== this.setup.manifest.version) return this.refresh();
          this.near = pointOn(why.geometry);
          this.onChange();
        }
        const content = reasons(why, conditions.colour, this.setup);
        this.#show(why.geometry, content, `Explained: ${content[0].textContent}`);
        if (reveal) this.map.reveal(why.geometry.coordinates);
      },
      ({ message }) => this.#show(null, element("p.mistake.sentence", message), message),
    );
  }

  #show(line, content, announcement) {
    this.map.showStreet(line);
    fill(this.#why, content);
    fill(this.#status, announcement);
  }
}
