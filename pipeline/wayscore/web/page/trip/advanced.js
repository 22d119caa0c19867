// The options that few need. Each is empty, or at its first choice, until it is set.

import { languageName } from "../words.js";

const NAMES = ["mode", "language", "objective", "algorithm", "overhead", "profile", "weight"];
const MODES = { walk: "Foot", drive: "Car" };

export class AdvancedFields {
  #fields;

  constructor(fields, setup) {
    this.#fields = NAMES.map((name) => fields[name]);
    this.offer(setup);
  }

  get values() {
    return Object.fromEntries(this.#fields.map(({ name, value }) => [name, value.trim()]));
  }

  /** A value that is not on offer, or that is the default, leaves its field unset. */
  set values(values) {
    for (const field of this.#fields) {
      const value = values[field.name] ?? "";
      field.value = value === field.placeholder ? "" : value;
      if (field.selectedIndex === -1) field.selectedIndex = 0;
    }
  }

  get numberSet() {
    const isSet = (field) => (field.options ? field.selectedIndex > 0 : field.value !== "");
    return this.#fields.filter(isSet).length;
  }

  /** Lists the choices of a version, and keeps those made that it still has. */
  offer({ manifest, languages, algorithms, profiles, overhead }) {
    const kept = this.values;
    const fields = Object.fromEntries(this.#fields.map((field) => [field.name, field]));
    const named = (names) => names.map((name) => new Option(name));
    const language = (lang) => Object.assign(new Option(languageName(lang), lang), { lang });
    const modes = Object.keys(MODES).filter((mode) => mode in manifest.modes);
    fields.mode.replaceChildren(...modes.map((mode) => new Option(MODES[mode], mode)));
    fields.language.replaceChildren(...languages.map(language));
    fields.algorithm.replaceChildren(new Option("Default", ""), ...named(algorithms));
    fields.profile.replaceChildren(new Option("None", ""), ...named(Object.keys(profiles)));
    fields.overhead.placeholder = overhead;
    this.values = kept;
  }
}
