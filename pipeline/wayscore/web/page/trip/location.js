// The user's position: asking the browser for it, and saying plainly why it cannot be used.

import { cityName } from "../about.js";
import { Refusal } from "../api.js";
import { pointText } from "../places.js";
import { distance } from "../words.js";

const PRECISE_M = 75;
const USABLE_M = 500;
const OPTIONS = { enableHighAccuracy: true, timeout: 15_000 };
const INSTEAD = "Type where you start, or tap the map.";
const NOT_ALLOWED =
  "This page is not allowed to see your location. Your browser's settings can allow it.";
const NOT_FOUND = "Your device could not find your location.";
const NOT_HTTPS = "Your browser gives your location only to pages on https, and this one is not.";

const refusal = (cause) => new Refusal(`${cause} ${INSTEAD}`);

export const outsideCity = ({ manifest }) =>
  refusal(`You seem to be outside the streets of ${cityName(manifest)} that this map covers.`);

/** The bounds may cross the antimeridian. */
function isWithin([west, south, east, north], { latitude, longitude }) {
  const eastOfWest = (lon) => (lon - west + 360) % 360;
  return south <= latitude && latitude <= north && eastOfWest(longitude) <= eastOfWest(east);
}

async function askBrowser() {
  if (!isSecureContext) throw refusal(NOT_HTTPS);
  try {
    const ask = (resolve, reject) =>
      navigator.geolocation.getCurrentPosition(resolve, reject, OPTIONS);
    return (await new Promise(ask)).coords;
  } catch ({ code }) {
    throw refusal(code === GeolocationPositionError.PERMISSION_DENIED ? NOT_ALLOWED : NOT_FOUND);
  }
}

/** Gives the `point` as text, and a `doubt` to show if it is rough. Throws a Refusal. */
export async function locate(setup) {
  const position = await askBrowser();
  const { latitude, longitude, accuracy } = position;
  const rough = `Your location is known only to within ${distance(accuracy)}.`;
  if (accuracy > USABLE_M) throw refusal(rough);
  if (!isWithin(setup.bounds, position)) throw outsideCity(setup);
  return {
    point: pointText(latitude, longitude),
    doubt: accuracy > PRECISE_M && `${rough} Check its pin, and drag it if it is wrong.`,
  };
}
