// A refusal, shown under the field at fault, with a way out if the server offers one.

import { byId, element, fill } from "../dom.js";
import { distance } from "../words.js";

const VERBS = { from: "start", to: "end" };

/** The API's messages give coordinates, which the pins and the offer show better. */
function withoutCoordinates(message) {
  return message
    .replace(/^no route from \S+ to \S+:/, "there is no route:")
    .replace(/; the \w+ street nearest to the \w+ is [^;]+/g, "")
    .replace(/^[-\d.,]+ (is .* from the nearest street)/, "that place $1")
    .replace(/; the map covers latitudes .*/, "");
}

/** `nearest` has a point for each end that must move. */
function offer(nearest, onTake) {
  const words = Object.entries(nearest).map(([end, { street, distance_m }]) => {
    return `${VERBS[end]} at ${street ?? "the nearest open way"}, ${distance(distance_m)} away`;
  });
  const button = element("button", element("span.sentence", words.join(", and ")));
  button.type = "button";
  button.addEventListener("click", () => onTake(nearest));
  return [button, element("small", "That is in a straight line, and a gate may be locked.")];
}

export function clearMistake() {
  for (const field of byId("trip").querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
  fill(byId("mistake"));
}

/** Returns the group of fields that the message now follows. */
export function showMistake({ message, field: name, nearest }, onTake) {
  const field = byId("trip").elements.namedItem(name ?? "");
  const group = field?.closest(".group") ?? byId("ends");
  field?.setAttribute("aria-invalid", true);
  field?.setAttribute("aria-describedby", "mistake");
  group.after(byId("mistake"));
  fill(byId("mistake"), withoutCoordinates(message), nearest && offer(nearest, onTake));
  return group;
}
