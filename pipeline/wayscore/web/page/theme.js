// The light or dark theme: the device's, unless the user has chosen the other.

const KEY = "wayscore-theme";

/** A browser may refuse storage. The choice then lasts until the page closes. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

/** Emits "change". */
export class Theme extends EventTarget {
  #device = matchMedia("(prefers-color-scheme: dark)");
  #chosen = withStorage((storage) => storage.getItem(KEY));
  #button;

  constructor(button) {
    super();
    this.#button = button;
    button.addEventListener("click", () => this.#switch());
    this.#device.addEventListener("change", () => this.#apply());
    this.#apply();
  }

  get name() {
    return this.#chosen ?? this.#ofDevice;
  }

  get #ofDevice() {
    return this.#device.matches ? "dark" : "light";
  }

  #switch() {
    const other = this.name === "dark" ? "light" : "dark";
    this.#chosen = other === this.#ofDevice ? null : other;
    if (this.#chosen) withStorage((storage) => storage.setItem(KEY, other));
    else withStorage((storage) => storage.removeItem(KEY));
    this.#apply();
  }

  #apply() {
    document.documentElement.dataset.theme = this.name;
    this.#button.ariaPressed = this.name === "dark";
    this.dispatchEvent(new Event("change"));
  }
}
