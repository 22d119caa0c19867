// The filters, and one page of the items that they let through.

import { get, Latest } from "../page/api.js";
import { byId, element, fill } from "../page/dom.js";
import * as words from "./words.js";

const PAUSE_MS = 250;

/**
 * Calls `onPage` with each page, `onChoice` with the item to show or null, and `onRefusal`.
 * A decided item stays on its page, so that one can go back to it.
 */
export class ItemList {
  #form = byId("filters");
  #rows = byId("list");
  #latest = new Latest(this.#rows);
  #page = { items: [] };
  #chosen = -1;
  #timer;

  constructor(sources, listeners) {
    Object.assign(this, listeners);
    const { source, show } = this.#form.elements;
    source.append(...sources.map((name) => new Option(name)));
    const kept = new URLSearchParams(location.hash.slice(1));
    show.value = kept.get("show");
    source.value = sources.includes(kept.get("source")) ? kept.get("source") : "";

    this.#form.addEventListener("input", ({ target }) => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.load(), target.name === "q" ? PAUSE_MS : 0);
    });
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      byId("item").focus();
    });
    byId("earlier").addEventListener("click", () => this.#turn(-1, 0));
    byId("later").addEventListener("click", () => this.#turn(1, 0));
  }

  get filters() {
    return Object.fromEntries(new FormData(this.#form));
  }

  get isBusy() {
    return this.#rows.ariaBusy === "true";
  }

  /** `at` is the row to choose, and counts from the end if it is negative. */
  load(cursor = null, at = 0) {
    const { show, source } = this.filters;
    // Searched words may be a name, and so stay out of the browser's history.
    history.replaceState(null, "", `#${new URLSearchParams({ show, source })}`);
    const onAnswer = (page) => {
      // A newer run has another order, in which the cursor means nothing.
      if (cursor && page.version !== this.#page.version) return this.load();
      this.#page = page;
      this.#draw();
      this.onPage(page);
      this.#choose(at < 0 ? page.items.length + at : at);
    };
    const question = (signal) => get("items", { ...this.filters, ...cursor }, { signal });
    return this.#latest.ask(question, onAnswer, this.onRefusal);
  }

  /** Goes one item on or back, and tells whether there was one. */
  step(by) {
    if (!this.#page.items[this.#chosen + by]) return this.#turn(by, Math.min(by, 0));
    this.#choose(this.#chosen + by);
    return true;
  }

  /** Shows what has become of an item. */
  update(item) {
    const at = this.#rowOf(item);
    if (at >= 0) fill(this.#buttons[at], describe((this.#page.items[at] = item)));
    get("counts", this.filters).then((counts) => this.#count(counts), () => {});
  }

  /** Goes to an item, also if it is not on this page. */
  goTo(item) {
    if (this.#rowOf(item) < 0) {
      this.#page.items.splice(Math.max(this.#chosen, 0), 0, item);
      this.#draw();
    }
    this.#choose(this.#rowOf(item));
  }

  get #buttons() {
    return this.#rows.querySelectorAll("button");
  }

  #rowOf(item) {
    return this.#page.items.findIndex((one) => one.evidence_id === item.evidence_id);
  }

  #turn(by, at) {
    const cursor = by > 0 ? this.#page.later : this.#page.earlier;
    if (cursor) this.load(cursor, at);
    return Boolean(cursor);
  }

  #choose(at) {
    const hadFocus = this.#rows.contains(document.activeElement);
    const buttons = this.#buttons;
    this.#chosen = at;
    // Only the chosen row is a stop for the Tab key.
    buttons.forEach((button, row) =>
      Object.assign(button, { ariaCurrent: row === at, tabIndex: row === at ? 0 : -1 }));
    if (hadFocus) buttons[at]?.focus();
    const row = buttons[at]?.getBoundingClientRect();
    const frame = this.#rows.getBoundingClientRect();
    if (row) this.#rows.scrollTop += Math.min(row.top - frame.top, 0) + Math.max(row.bottom - frame.bottom, 0);
    this.onChoice(this.#page.items[at] ?? null);
  }

  #draw() {
    const { items, start, counts, earlier, later } = this.#page;
    const rows = items.map((item, row) => {
      const button = element("button", describe(item));
      button.addEventListener("click", () => this.#choose(row));
      return element("li", button);
    });
    fill(this.#rows, rows);
    const [first, last, total] = [start + 1, start + items.length, counts[this.filters.show]].map(words.count);
    byId("range").textContent = items.length ? `${first}–${last} of ${total}` : "";
    byId("earlier").disabled = !earlier;
    byId("later").disabled = !later;
    this.#count(counts);
  }

  #count(counts) {
    for (const choice of this.#form.elements.show) {
      choice.nextElementSibling.textContent = words.count(counts[choice.value]);
    }
  }
}

function describe(item) {
  const details = [item.rejection && item.label && words.label(item.rejection.reason), item.place_name];
  return [
    element("b", words.title(item)),
    element("span", details.filter(Boolean).join(" · ")),
    element("span.soft", [item.source, item.date].filter(Boolean).join(" · ")),
    item.corrections.length > 0 && element("em", `✓ ${words.decisions(item.corrections)}`),
  ];
}
