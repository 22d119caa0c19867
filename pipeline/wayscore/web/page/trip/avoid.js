// The kinds of caution that a route is to avoid, as switches.

import { byId, element, fill } from "../dom.js";

const STEP_FREE = ["steps", "obstacle"];
const LABELS = {
  "unlit": "Unlit ways",
  "underpass": "Underpasses",
  "secluded": "Secluded paths",
  "isolated": "Isolated roads",
  "steps": "Steps",
  "obstacle": "Wheelchair barriers",
  "no-pavement": "Roads with no pavement",
  "difficult": "Rough paths and fords",
  "ferry": "Ferries",
  "limited-hours": "Ways that close",
  "unknown-hours": "Unknown opening hours",
  "little-evidence": "Little-known streets",
};

const newSwitch = (value) =>
  Object.assign(element("input"), { type: "checkbox", role: "switch", value });

export class AvoidField {
  #stepFree = byId("step-free");
  #switches;

  /** `kinds` has the server's words for each kind. */
  constructor(kinds) {
    const label = (box) => element("label.switch", box, LABELS[box.value] ?? kinds[box.value]);
    this.#switches = Object.keys(kinds).map(newSwitch);
    fill(byId("avoid"), this.#switches.map(label));
    byId("avoid").addEventListener("input", () => this.#matchStepFree());
    this.#stepFree.addEventListener("input", () => {
      for (const box of this.#switches) {
        if (STEP_FREE.includes(box.value)) box.checked = this.#stepFree.checked;
      }
    });
  }

  get kinds() {
    return this.#switches.filter((box) => box.checked).map((box) => box.value);
  }

  set kinds(kinds) {
    for (const box of this.#switches) box.checked = kinds.includes(box.value);
    this.#matchStepFree();
  }

  #matchStepFree() {
    this.#stepFree.checked = STEP_FREE.every((kind) => this.kinds.includes(kind));
  }
}
