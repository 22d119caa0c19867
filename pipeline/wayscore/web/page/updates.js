// Keeping up with the server: a newly published version, and the change between day and night.

import { get } from "./api.js";

const CHECK_EVERY_MS = 30_000;

/** Changes `setup` in place, and then calls `onChange` with whether the version is new. */
export function followServer(setup, onChange) {
  async function check() {
    if (document.hidden) return;
    const latest = await get("page/setup.json").catch(() => null); // It is asked again next time.
    if (!latest) return;
    const isNewVersion = latest.manifest.version !== setup.manifest.version;
    if (!isNewVersion && latest.periodNow === setup.periodNow) return;
    Object.assign(setup, latest);
    onChange(isNewVersion);
  }

  setInterval(check, CHECK_EVERY_MS);
  // A phone stops timers in a pocket.
  document.addEventListener("visibilitychange", check);
}
