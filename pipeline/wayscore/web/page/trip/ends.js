// The two ends of a trip: typed, picked on the map, or the user's own position.

import { Latest } from "../api.js";
import { byId, fill } from "../dom.js";
import { PlaceField, pointText } from "../places.js";
import { locate } from "./location.js";

export const ENDS = ["from", "to"];
const MY_LOCATION = "My location";
const ON_THE_MAP = "Point on the map";
const NEAR_DEGREES = 0.002; // about 200 m

export function lonLat(text) {
  const [, lat, lon] = /^(-?[\d.]+)\s*,\s*(-?[\d.]+)$/.exec(text)?.map(Number) ?? [];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lon, lat] : null;
}

const isNear = (a, b) => a.every((degrees, axis) => Math.abs(degrees - b[axis]) < NEAR_DEGREES);

export class Ends {
  #fields = {};
  #locating = new Latest(byId("locate"));
  #positions = [];

  /** `onSet` is called when an end is settled, and `onLocated` first if it is the position. */
  constructor(setup, { onSet, onLocated }) {
    Object.assign(this, { setup, onSet, onLocated });
    for (const end of ENDS) {
      const field = (this.#fields[end] = new PlaceField(byId(end), () => this.#chosen()));
      field.input.addEventListener("focus", () => field.name && field.input.select());
    }
    byId("from").addEventListener("input", () => this.#stopLocating());
    byId("locate").addEventListener("click", () => this.#locate());
    byId("swap").addEventListener("click", () => this.#swap());
  }

  get missing() {
    return ENDS.find((end) => !this.#fields[end].value);
  }

  get values() {
    return { from: this.#fields.from.value, to: this.#fields.to.value };
  }

  /** Whether the page has ever known the user's position. */
  get hasLocated() {
    return this.#positions.length > 0;
  }

  /** What a link may hold: neither the position, nor a point on the map that gives it away. */
  get state() {
    const entries = (end) => [
      [end, this.#fields[end].value],
      [`${end}_name`, this.#fields[end].name],
    ];
    return Object.fromEntries(ENDS.filter((end) => !this.#isPrivate(end)).flatMap(entries));
  }

  set state(state) {
    this.#stopLocating();
    for (const end of ENDS) {
      this.#fields[end].set(state[end] ?? "", state[end] && state[`${end}_name`]);
    }
  }

  isPosition(end) {
    return this.#fields[end]?.name === MY_LOCATION;
  }

  isPicked(end) {
    return this.#fields[end]?.name === ON_THE_MAP;
  }

  move(end, point) {
    this.#place(end, point, this.isPosition(end) ? MY_LOCATION : ON_THE_MAP);
    this.onSet();
  }

  /** `nearest` is what the server offers in place of ends that it cannot reach. */
  moveTo(nearest) {
    for (const [end, { lat, lon }] of Object.entries(nearest)) {
      this.#place(end, pointText(lat, lon), ON_THE_MAP);
    }
    this.onSet();
  }

  /** A point that takes the place of the position is as private. */
  #place(end, point, name) {
    if (this.isPosition(end)) this.#positions.push(lonLat(point));
    if (this.isPosition(end) || end === "from") this.#stopLocating();
    this.#fields[end].set(point, name);
  }

  #isPrivate(end) {
    const { name, value } = this.#fields[end];
    const point = [MY_LOCATION, ON_THE_MAP].includes(name) && lonLat(value);
    return point && this.#positions.some((position) => isNear(position, point));
  }

  #chosen() {
    this.onSet();
    byId(this.missing)?.focus();
  }

  #swap() {
    const [from, to] = ENDS.map((end) => [this.#fields[end].value, this.#fields[end].name]);
    this.#stopLocating();
    this.#fields.from.set(...to);
    this.#fields.to.set(...from);
    this.onSet();
  }

  #locate() {
    const found = ({ point, doubt }) => {
      this.#positions.push(lonLat(point));
      this.#fields.from.set(point, MY_LOCATION);
      this.onLocated(lonLat(point));
      this.onSet();
      this.#say(doubt);
    };
    this.#say("Finding your location…");
    this.#locating.ask(() => locate(this.setup), found, ({ message }) => this.#say(message));
  }

  #stopLocating() {
    this.#locating.forget();
    this.#say(null);
  }

  #say(words) {
    fill(byId("whereabouts"), words);
    if (words) byId("whereabouts").scrollIntoView({ block: "nearest" });
  }
}
