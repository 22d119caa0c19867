// The form of the Route panel. No route is left on show that does not answer it.

import { byId, fill } from "../dom.js";
import { AdvancedFields } from "./advanced.js";
import { AvoidField } from "./avoid.js";
import { ENDS, Ends, lonLat } from "./ends.js";
import { outsideCity } from "./location.js";
import { clearMistake, showMistake } from "./mistake.js";
import { WhenField } from "./when.js";

const FOLDS = ["avoid", "advanced"];
const INVALID = 422;
const OFF_THE_STREETS = "That point is too far from any street. Drag its pin, or type a place.";

export class Trip {
  #form = byId("trip");
  #when = new WhenField(this.#form.elements);
  #avoid;
  #advanced;
  #asked = null;

  /** `onChange` is called when the form may have changed, and `onPeriod` with a route's period. */
  constructor({ map, routes, sheet, setup }, { onChange, onPeriod }) {
    Object.assign(this, { map, routes, sheet, setup, onChange, onPeriod });
    this.#avoid = new AvoidField(setup.cautions);
    this.#advanced = new AdvancedFields(this.#form.elements, setup);
    this.ends = new Ends(setup, {
      onSet: () => this.find(),
      onLocated: (position) => {
        sheet.size = "half";
        if (!this.ends.values.to) map.lookAt(position);
      },
    });

    this.#form.addEventListener("input", () => this.#edited());
    this.#form.addEventListener("change", ({ target }) => {
      // A name that is half typed is not looked up merely because the user has left it.
      if (!ENDS.includes(target.name) && this.#isStale) this.find();
    });
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.ends.missing) return byId(this.ends.missing).focus();
      if (event.submitter === document.activeElement) byId("route-tab").focus();
      this.find();
    });
    byId("clear").addEventListener("click", () => this.#clear());
    for (const name of FOLDS) {
      byId(`show-${name}`).addEventListener("click", () => this.#unfold(byId(name).hidden && name));
    }
  }

  get query() {
    return { ...this.ends.values, ...this.#options };
  }

  get state() {
    return { ...this.ends.state, ...this.#options };
  }

  /** A link to a trip that gives no time is for the day, as the API is. */
  set state(state) {
    this.ends.state = state;
    this.#when.value = state.at || (state.from && state.to ? "day" : "now");
    this.#avoid.kinds = (state.avoid ?? "").split(",");
    this.#advanced.values = state;
    this.#unfold(null);
  }

  get isTypingTime() {
    return this.#when.isHalfTyped;
  }

  /** With `keepView` the map stays still. With `isQuiet` the panel does too. */
  find({ keepView = false, isQuiet = false } = {}) {
    if (this.ends.missing || this.#isStale) this.#withdraw();
    if (!this.ends.missing) {
      this.#asked = JSON.stringify(this.query);
      clearMistake();
      if (!isQuiet) this.#showAnswer(); // so that the route is fitted to the map that will show
      const onAnswer = ({ period }) => {
        this.onPeriod(period);
        if (!isQuiet) this.#showAnswer();
      };
      this.routes.find(this.query, { keepView }, onAnswer, (refusal) => this.#refused(refusal));
    }
    this.#changed();
  }

  /** Asks again for the routes that are shown, as for a new version of the scores. */
  refresh({ keepView = true } = {}) {
    this.#advanced.offer(this.setup);
    if (this.#asked) this.find({ keepView, isQuiet: true });
  }

  get #options() {
    return { at: this.#when.value, avoid: this.#avoid.kinds.join(","), ...this.#advanced.values };
  }

  get #isStale() {
    return JSON.stringify(this.query) !== this.#asked;
  }

  #edited() {
    if (this.#isStale) this.#withdraw();
    this.#changed();
  }

  #withdraw() {
    this.#asked = null;
    this.routes.clear();
    this.sheet.isFollowing = false;
    clearMistake();
    for (const end of ENDS) this.map.pin(end, lonLat(this.ends.values[end]));
  }

  #refused(refusal) {
    this.#withdraw();
    this.#changed();
    const shown = { ...refusal, message: this.#wordsFor(refusal) };
    const group = showMistake(shown, (nearest) => this.ends.moveTo(nearest));
    if (this.sheet.size === "low") this.sheet.size = "half";
    if (group.hidden) this.#unfold(group.id);
    for (const node of [group, byId("mistake")]) node.scrollIntoView({ block: "nearest" });
  }

  /** The server speaks of coordinates, which mean nothing to one who did not type them. */
  #wordsFor({ field, status, message }) {
    if (status !== INVALID) return message;
    if (this.ends.isPosition(field)) return outsideCity(this.setup).message;
    return this.ends.isPicked(field) ? OFF_THE_STREETS : message;
  }

  #clear() {
    this.ends.state = {};
    this.find();
    byId("route-tab").focus();
  }

  #changed() {
    const { from, to } = this.ends.values;
    byId("find").hidden = !(from && to && this.#isStale);
    fill(byId("heading-to"), this.#asked && `To ${byId("to").value}`);
    byId("clear").hidden = !from && !to;
    byId("invitation").hidden = Boolean(from && to);
    fill(byId("show-avoid").lastChild, this.#avoid.kinds.length || null);
    fill(byId("show-advanced").lastChild, this.#advanced.numberSet || null);
    this.onChange();
  }

  /** Whoever is among the options is left there. */
  #showAnswer() {
    const isAmongOptions = FOLDS.some((name) => !byId(name).hidden);
    if (isAmongOptions || byId("route-panel").hidden) return;
    this.sheet.show(byId(byId("whereabouts").hasChildNodes() ? "whereabouts" : "when"));
  }

  #unfold(wanted) {
    for (const name of FOLDS) {
      byId(name).hidden = name !== wanted;
      byId(`show-${name}`).ariaExpanded = name === wanted;
    }
    if (wanted) byId(wanted).scrollIntoView({ block: "nearest" });
  }
}
