// Following a route one step at a time, by tap, swipe or arrow key.

import { element, fill } from "../dom.js";
import { roughDistance, tripTime } from "../words.js";
import { arrow } from "./arrows.js";
import { cautionMarks, cautionSign, cautionWords } from "./cautions.js";
import { stepsOf } from "./steps.js";

const LEAST_SWIPE_PX = 40;
const LEAST_TOLD_WAIT_M = 15;
const KEYS = { ArrowLeft: -1, ArrowRight: 1 };

function button(tag, text, onPress) {
  const node = element(tag, text);
  node.addEventListener("click", onPress);
  return node;
}

export class Follower {
  #steps;
  #index = 0;
  #listening = new AbortController();
  // The sheet follows the height of a step, and may come to cover its stretch.
  #resizing = new ResizeObserver(() => this.map.reveal(this.#steps[this.#index].stretch));
  #step = Object.assign(element("div.follow-step"), { ariaLive: "polite", ariaAtomic: true });
  #news = Object.assign(element("div.follow-news"), { role: "alert" });
  #progress = Object.assign(element("progress"), { ariaHidden: true });
  #back = button("button.follow-back", "Back", () => this.#move(-1));
  #next = button("button.primary", "Next", () => (this.#isLast ? this.onEnd() : this.#move(1)));

  constructor(route, language, map, setup, onEnd) {
    Object.assign(this, { route, language, map, setup, onEnd });
    this.#steps = stepsOf(route);
    this.element = element(
      "section.follow",
      this.#news,
      this.#step,
      this.#progress,
      element("div.follow-buttons", button("button", "Routes", onEnd), this.#back, this.#next),
    );
    Object.assign(this.element, { ariaLabel: "Step by step", tabIndex: -1 });
    addEventListener("keydown", (event) => this.#onKey(event), { signal: this.#listening.signal });
    this.#listenForSwipes();
    this.#resizing.observe(this.element);
  }

  get #isLast() {
    return this.#index === this.#steps.length - 1;
  }

  show(index) {
    this.#index = index;
    const step = this.#steps[index];
    fill(this.#step, this.#describe(step));
    Object.assign(this.#progress, { max: this.#steps.length, value: index + 1 });
    this.#back.ariaDisabled = index === 0;
    fill(this.#next, this.#isLast ? "Finish" : "Next");
    this.map.showStep({ type: "LineString", coordinates: step.stretch });
    // The marks of other steps would hide a short stretch.
    this.map.mark(cautionMarks(this.route.directions[index], this.setup));
    this.map.reveal(step.stretch);
  }

  /** Tells the walker of something, and leaves it to them whether to look at the routes again. */
  tell(news) {
    const dismiss = () => {
      fill(this.#news);
      this.element.focus();
    };
    fill(
      this.#news,
      element("p.sentence", news),
      button("button", "Keep this route", dismiss),
      button("button", "See new routes", this.onEnd),
    );
  }

  close() {
    this.#listening.abort();
    this.#resizing.disconnect();
    this.map.showStep(null);
  }

  #describe(step) {
    const { length_m, travel_time_s } = this.route;
    const time = tripTime((travel_time_s * step.left_m) / length_m);
    const left = !this.#isLast && ` · ${time} and ${roughDistance(step.left_m)} to go`;
    const caution = (one) => {
      const wait = one.start_m >= LEAST_TOLD_WAIT_M && `after ${roughDistance(one.start_m)}, `;
      const text = element("span.sentence", wait, cautionWords(one, this.setup));
      return element("li", cautionSign(), text);
    };
    const spoken = ({ text }) => Object.assign(element("span", text), { lang: this.language });
    const next = this.#steps[this.#index + 1];
    return [
      element("p.follow-count", `Step ${this.#index + 1} of ${this.#steps.length}`, left),
      arrow(step.manoeuvre),
      element("p.follow-text", spoken(step)),
      step.length_m > 0 && element("p.follow-length", `Go on for ${roughDistance(step.length_m)}`),
      step.cautions.length > 0 && element("ul.follow-cautions", step.cautions.map(caution)),
      next && element("p.follow-then", "Then: ", spoken(next)),
    ];
  }

  #move(by) {
    if (this.#steps[this.#index + by]) this.show(this.#index + by);
  }

  /** Fields, tabs and the map have their own use for the arrows. */
  #onKey(event) {
    const isOurs = event.target === document.body || this.element.contains(event.target);
    if (!isOurs || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") this.onEnd();
    if (event.key in KEYS) this.#move(KEYS[event.key]);
  }

  #listenForSwipes() {
    let began = null;
    this.#step.addEventListener("pointerdown", (event) => {
      began = event;
      this.#step.setPointerCapture(event.pointerId);
    });
    this.#step.addEventListener("pointerup", ({ pointerId, x, y }) => {
      if (pointerId !== began?.pointerId) return;
      const [across, down] = [x - began.x, y - began.y];
      began = null;
      const isSwipe = Math.abs(across) > Math.max(LEAST_SWIPE_PX, Math.abs(down));
      if (isSwipe) this.#move(-Math.sign(across));
    });
  }
}
