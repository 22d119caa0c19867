// Single keys that press buttons.

import { byId, element } from "../page/dom.js";

const FIELDS = "input:not([type=radio], [type=checkbox]), select, textarea";

/** Shows on a button the key that presses it. */
export function withKey(button, key) {
  Object.assign(button, { ariaKeyShortcuts: key }).dataset.key = key;
  button.append(" ", Object.assign(element("kbd", key.toUpperCase()), { ariaHidden: true }));
  return button;
}

/** A key presses the button with its `data-key` if that is in sight, or goes to one of `fields`. */
export function listenForKeys(fields) {
  for (const button of document.querySelectorAll("[data-key]")) withKey(button, button.dataset.key);
  document.addEventListener("keydown", (event) => {
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.isComposing);
    if (!isPlain || event.target.matches(FIELDS) || byId("help").open || !byId("use-keys").checked) return;
    const key = latinKey(event);
    const buttons = [...document.querySelectorAll("[data-key]")].filter(({ dataset }) => dataset.key === key);
    const target = [...buttons, fields[key]].find((one) => one?.checkVisibility());
    if (!target) return;
    event.preventDefault();
    // A key that is held down must not decide one item after another.
    if (event.repeat) return;
    if (target === fields[key]) target.focus();
    else target.click();
  });
}

/** On a keyboard for another script, such as Hindi, a letter goes by where its key lies. */
function latinKey({ key, code }) {
  const position = /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  return (/^[ -~]+$/.test(key) ? key : (position ?? key)).toLowerCase();
}
