// The Analysis panel: reach from a point, and what changed since an earlier version.

import { Latest } from "../api.js";
import { element, fill } from "../dom.js";
import { Changes } from "./changes.js";
import { Reach } from "./reach.js";

/**
 * Each question has a `title`, a `form` and a `state` for the link. Its `ask(conditions, signal)`
 * gives the `content` for the panel, and maybe an `overlay` for the map and `bounds` to reveal.
 */
export class Analysis {
  #answer = Object.assign(element("div.analysis-answer"), { ariaLive: "polite" });
  #latest = new Latest(this.#answer);
  #choice = element("fieldset.analysis-choice");
  #questions;
  #name = "reach";
  #isOpen = false;

  constructor(region, map, setup, conditions, onChange) {
    Object.assign(this, { map, conditions, onChange });
    const edited = () => this.#edited();
    this.#questions = { reach: new Reach(setup, edited), changes: new Changes(map, setup, edited) };
    const option = ([value, { title }]) => {
      const radio = Object.assign(element("input"), { type: "radio", name: "question", value });
      return element("label", radio, title);
    };
    fill(this.#choice, Object.entries(this.#questions).map(option)).ariaLabel = "Question";
    this.#choice.addEventListener("change", ({ target }) => {
      this.#choose(target.value);
      this.#edited();
    });
    const forms = Object.values(this.#questions).map(({ form }) => form);
    fill(region, this.#choice, forms, this.#answer);
    this.#choose("reach");
  }

  set isOpen(isOpen) {
    if (isOpen === this.#isOpen) return;
    this.#isOpen = isOpen;
    this.refresh();
  }

  get wantsPoint() {
    return this.#isOpen && this.#name === "reach";
  }

  get state() {
    const question = this.#name === "reach" ? "" : this.#name;
    return { question, ...this.#questions[this.#name].state };
  }

  set state(state) {
    for (const question of Object.values(this.#questions)) question.state = state;
    this.#choose(Object.hasOwn(this.#questions, state.question) ? state.question : "reach");
    this.refresh();
  }

  pick(point) {
    this.#questions.reach.origin = point;
    this.#edited();
  }

  refresh({ reveal = false } = {}) {
    if (!this.#isOpen) {
      this.#latest.forget();
      return this.map.showOverlay(null);
    }
    if (!this.#answer.hasChildNodes()) fill(this.#answer, element("p.soft", "Working it out…"));
    this.#latest.ask(
      (signal) => this.#questions[this.#name].ask(this.conditions(), signal),
      ({ content, overlay, bounds }) => {
        this.#show(content, overlay);
        if (reveal && bounds) this.map.reveal(bounds);
      },
      ({ message }) => this.#show(element("p.mistake.sentence", message)),
    );
  }

  #choose(name) {
    this.#name = name;
    for (const radio of this.#choice.elements) radio.checked = radio.value === name;
    for (const [own, { form }] of Object.entries(this.#questions)) form.hidden = own !== name;
    fill(this.#answer);
  }

  #edited() {
    this.onChange();
    this.refresh({ reveal: true });
  }

  #show(content, overlay = null) {
    fill(this.#answer, content);
    this.map.showOverlay(overlay);
  }
}
