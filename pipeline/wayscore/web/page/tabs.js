// The panels, of which one shows at a time.

import { byId } from "./dom.js";

const NAMES = ["route", "street", "analysis", "data"];

export class Tabs {
  current = NAMES[0];

  constructor(onChange) {
    this.onChange = onChange;
    NAMES.forEach((name, number) => {
      const tab = byId(`${name}-tab`);
      tab.addEventListener("click", () => this.open(name));
      tab.addEventListener("keydown", ({ key }) => {
        const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
        if (!step) return;
        this.open(NAMES.at((number + step) % NAMES.length));
        byId(`${this.current}-tab`).focus();
      });
    });
  }

  open(wanted) {
    this.current = NAMES.includes(wanted) ? wanted : NAMES[0];
    for (const name of NAMES) {
      const isOpen = name === this.current;
      byId(`${name}-panel`).hidden = !isOpen;
      Object.assign(byId(`${name}-tab`), { ariaSelected: isOpen, tabIndex: isOpen ? 0 : -1 });
    }
    this.onChange();
  }
}
