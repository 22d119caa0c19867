// The routes of one query, as they come in. A slow search holds up no other.

import { Refusal } from "../api.js";
import { choicesAmong } from "./choices.js";
import { askedFor, isOther, search } from "./searches.js";

const PATIENCE_MS = 600;
const NO_TRIP = "The start and the destination are the same place. Change one of them.";

const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

export class Found {
  /** The ids of the searches that have given no route: null while they run, then the refusal. */
  awaited = new Map();
  hasAskedForOthers = false;
  #routes = [];
  #choices = null;
  #asking = new AbortController();
  #onLate = null;

  constructor(query) {
    this.query = query;
  }

  get choices() {
    return (this.#choices ??= choicesAmong(this.#routes));
  }

  get isForgotten() {
    return this.#asking.signal.aborted;
  }

  /** Resolves when there are routes to show, and calls `onLate` as each further search ends. */
  async begin(pickedId, onLate) {
    const needed = ["safest", "shortest"].map((id) => this.ask(id));
    const further = [
      this.add("easiest"),
      askedFor(this.query) === "custom" && this.add("custom"),
      isOther(pickedId) && this.add("other"),
    ];
    const first = (await Promise.all(needed)).flat();
    if (first[0].length_m === 0) throw new Refusal(NO_TRIP, "to");
    // Cards that come together do not jump about.
    await Promise.race([Promise.all(further), pause(PATIENCE_MS)]);
    this.#routes.push(...first);
    this.#onLate = onLate;
  }

  ask(id) {
    return search(id, this.query, this.#asking.signal);
  }

  async add(id) {
    this.hasAskedForOthers ||= isOther(id);
    this.awaited.set(id, null);
    try {
      this.#routes.push(...(await this.ask(id)));
      this.#choices = null;
      this.awaited.delete(id);
    } catch (refusal) {
      this.awaited.set(id, refusal);
    }
    if (!this.isForgotten) this.#onLate?.();
  }

  /** The choice with that id, or else the one that Advanced asks for, or else the safest. */
  choice(id) {
    const withId = (wanted) => this.choices.find(({ ids }) => ids.includes(wanted));
    return withId(id) ?? withId(askedFor(this.query)) ?? this.choices.find((one) => one.isSafest);
  }

  forget() {
    this.#asking.abort();
  }
}
