// The name and the score of the street under the mouse.

import { element, fill, styled } from "../dom.js";
import { overlayTitleAt, streetAt } from "./picking.js";

const GAP_PX = 14;

const beside = (at, size, room) => (at + GAP_PX + size < room ? at + GAP_PX : at - GAP_PX - size);

export class Hover {
  /** One of the setup's colourings. */
  colouring = null;
  #map;
  #reach;
  #tip = Object.assign(element("div.tip"), { hidden: true });
  #frame = 0;

  constructor(map, reach) {
    this.#map = map;
    this.#reach = reach;
    const canvas = map.getCanvas();
    map.getContainer().append(this.#tip);
    canvas.addEventListener("pointermove", ({ pointerType, buttons, offsetX, offsetY }) => {
      if (pointerType === "touch" || buttons) return;
      cancelAnimationFrame(this.#frame);
      this.#frame = requestAnimationFrame(() => this.#show(offsetX, offsetY));
    });
    canvas.addEventListener("pointerleave", () => this.#hide());
    map.on("movestart", () => this.#hide());
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#hide());
  }

  #show(x, y) {
    const lngLat = this.#map.unproject([x, y]);
    const title = overlayTitleAt(this.#map, lngLat, this.#reach);
    const street = streetAt(this.#map, lngLat, this.#reach);
    if (!title && !street) return this.#hide();
    fill(this.#tip, title ?? describe(street, this.colouring)).hidden = false;
    const { clientWidth, clientHeight } = this.#map.getContainer();
    const left = beside(x, this.#tip.offsetWidth, clientWidth);
    const top = beside(y, this.#tip.offsetHeight, clientHeight);
    styled(this.#tip, { translate: `${Math.max(left, 0)}px ${top}px` });
    this.#map.getCanvas().style.cursor = "pointer";
  }

  #hide() {
    cancelAnimationFrame(this.#frame);
    this.#tip.hidden = true;
    this.#map.getCanvas().style.cursor = "";
  }
}

function describe(street, { title, ranked, unknownFrom }) {
  const nameless = street.edge_id === undefined ? "Zoom in for its name" : "No name";
  const standing = street.unknown && unknownFrom !== null
    ? "Little evidence: unknown, not safe"
    : ranked?.findLast(({ low }) => street.rank >= low).words;
  return [
    element("strong", street.name ?? nameless),
    element("div", `${title}: ${street.score.toFixed(1)}`),
    standing && element("div", standing),
  ];
}
