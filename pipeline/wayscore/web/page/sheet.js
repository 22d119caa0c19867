// The panel as a sheet over the map, on an upright phone. Elsewhere its size has no effect.

import { byId } from "./dom.js";

const SIZES = ["low", "half", "full"];
const GRIP_LABELS = {
  low: "Show the panel",
  half: "Pull the panel up",
  full: "Push the panel down",
};
const LEAST_DRAG_PX = 12;
const LONG_DRAG_SHARE = 0.6;
const CRAMPED_PX = 260;
const SMALL_SCREEN = "(max-width: 46rem), (max-height: 30rem)";
const TEXT_FIELD = "input:not([type]), input[type=text], input[type=search]";

export class Sheet {
  #node = byId("sheet");
  #grip = byId("grip");
  #panels = byId("panels");
  #drag = null;
  #wasDragged = false;

  /** `onCover` is told how many pixels at the bottom of the map are covered. */
  constructor(onCover) {
    this.onCover = onCover;
    this.#grip.addEventListener("pointerdown", (event) => this.#grabbed(event));
    this.#grip.addEventListener("pointermove", (event) => this.#moved(event));
    this.#grip.addEventListener("pointerup", () => this.#released());
    this.#grip.addEventListener("pointercancel", () => this.#released());
    this.#grip.addEventListener("click", ({ detail }) => {
      const isByKey = detail === 0;
      if (isByKey || !this.#wasDragged) this.#toggle();
    });
    this.#grip.addEventListener("keydown", ({ key }) => {
      const by = { ArrowUp: 1, ArrowDown: -1 }[key];
      if (by) this.#step(by);
    });
    // The sheet moves after the tap, not on focus, or the tap would end on something else.
    for (const type of ["click", "input"]) {
      this.#panels.addEventListener(type, ({ target }) => {
        if (target.matches(TEXT_FIELD)) this.size = "full";
      });
    }
    for (const type of ["resize", "scroll"]) {
      visualViewport.addEventListener(type, () => this.#avoidKeyboard());
    }
    new ResizeObserver(() => this.#measure()).observe(this.#panels);
  }

  get isOverMap() {
    return this.#grip.offsetParent !== null;
  }

  get isOnSmallScreen() {
    return matchMedia(SMALL_SCREEN).matches;
  }

  get size() {
    return this.#node.dataset.size;
  }

  set size(size) {
    this.#node.dataset.size = size;
    this.#grip.ariaLabel = GRIP_LABELS[size];
    this.#measure();
  }

  get isFollowing() {
    return this.#node.classList.contains("following");
  }

  /** While steps are followed, the sheet holds nothing else. */
  set isFollowing(isFollowing) {
    if (isFollowing === this.isFollowing) return;
    this.#node.classList.toggle("following", isFollowing);
    this.size = "half";
  }

  /** Shows both the map and the panel. On a small screen, the panel then begins with `node`. */
  show(node) {
    this.size = "half";
    if (!this.isOnSmallScreen) return;
    if (document.activeElement.matches(TEXT_FIELD) && matchMedia("(pointer: coarse)").matches) {
      document.activeElement.blur(); // which puts the on-screen keyboard away
    }
    node.scrollIntoView({ block: "start" });
  }

  #toggle() {
    this.size = this.size === "half" ? "full" : "half";
  }

  #step(by) {
    this.size = SIZES[Math.min(Math.max(SIZES.indexOf(this.size) + by, 0), SIZES.length - 1)];
  }

  #grabbed({ pointerId, clientY }) {
    this.#grip.setPointerCapture(pointerId);
    this.#drag = { startY: clientY, height: this.#node.offsetHeight, rise: 0 };
  }

  #moved({ clientY }) {
    if (!this.#drag) return;
    this.#drag.rise = this.#drag.startY - clientY;
    this.#node.classList.add("dragged");
    const height = Math.max(this.#drag.height + this.#drag.rise, this.#grip.offsetHeight);
    this.#node.style.height = `${height}px`;
  }

  #released() {
    const rise = this.#drag?.rise ?? 0;
    this.#drag = null;
    this.#node.classList.remove("dragged");
    this.#node.style.height = "";
    this.#wasDragged = Math.abs(rise) >= LEAST_DRAG_PX;
    if (!this.#wasDragged) return;
    this.#step(Math.sign(rise) * (Math.abs(rise) > LONG_DRAG_SHARE * innerHeight ? 2 : 1));
  }

  /** The keyboard lies over the page without resizing it. Only the visual viewport tells. */
  #avoidKeyboard() {
    const { height, offsetTop, scale } = visualViewport;
    const isZoomed = scale > 1.01;
    const whole = document.body.clientHeight;
    const [visible, above] = isZoomed ? [whole, 0] : [height, offsetTop];
    this.#node.style.setProperty("--visible", `${visible}px`);
    this.#node.style.setProperty("--covered", `${Math.max(whole - visible - above, 0)}px`);
    this.#node.classList.toggle("cramped", visible < Math.min(CRAMPED_PX, whole));
    if (document.activeElement.matches(TEXT_FIELD)) {
      document.activeElement.scrollIntoView({ block: "nearest" });
    }
  }

  /** A full sheet hides the map, which is left as it will be wanted when the sheet comes down. */
  #measure() {
    this.#node.style.setProperty("--panel-height", `${this.#panels.clientHeight}px`);
    if (!this.isOverMap) this.onCover(0);
    else if (this.size !== "full" && !this.#drag) this.onCover(this.#node.offsetHeight);
  }
}
