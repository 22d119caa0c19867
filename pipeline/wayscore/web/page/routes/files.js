// Saving a route. No link to the API is used, as the list of downloads would keep its ends.

import { address } from "../api.js";
import { element } from "../dom.js";
import { notify } from "../notice.js";
import { isOther } from "./searches.js";

const PATIENCE_MS = 60_000;

async function gpx(asked) {
  const options = { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) };
  const reply = await fetch(address("route.gpx", asked), options);
  if (!reply.ok) throw new Error(reply.statusText);
  return reply.blob();
}

const geoJson = ({ reply }) => new Blob([JSON.stringify(reply)], { type: "application/geo+json" });

function saveButton(format, content) {
  const button = element("button", `Save as ${format}`);
  button.addEventListener("click", async () => {
    try {
      const href = URL.createObjectURL(await content());
      Object.assign(element("a"), { href, download: `route.${format.toLowerCase()}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
    } catch {
      notify("The route could not be saved. Try again in a moment.");
    }
  });
  return button;
}

/** `asked` has the parameters that found the route. The API gives no GPX of an alternative. */
export const files = (route, asked) =>
  element(
    "div.buttons",
    !isOther(route.id) && saveButton("GPX", () => gpx(asked)),
    saveButton("GeoJSON", () => geoJson(route)),
  );
