// Numbers, labels and decisions, in plain words.

const ALMOST_SURE = 0.95;

export const count = (number) => number.toLocaleString("en");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
// A file's name keeps its case.
export const sentence = (text) => text.replace(/^[a-z]+ /, capital).replace(/([^.?!])$/, "$1.");
export const label = (name) => capital(name.replaceAll("_", " "));
export const point = ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

export function percent(share) {
  if (share < 1e-5) return "under 0.001%";
  return share.toLocaleString("en", { style: "percent", maximumSignificantDigits: 2 });
}

export const distance = (metres) =>
  metres < 1000 ? `${Number(metres.toPrecision(2))} m` : `${(metres / 1000).toFixed(1)} km`;

export const title = (item) => label(item.label ?? item.rejection?.reason ?? item.kind ?? "record");

export const titleAndPlace = (item) => [title(item), item.place_name].filter(Boolean).join(" at ");

/** What a rejected item lacks. */
export const needs = (item) => `To make it count, ${item.needs.map((action) => `${action} it`).join(" and ")}.`;

function decision(correction) {
  switch (correction.action) {
    case "relabel": return `relabelled as ${label(correction.label).toLowerCase()}`;
    case "move": return `moved to ${point(correction)}`;
    case "drop": return "dropped";
    default: return "accepted";
  }
}

export const decisions = (corrections) => capital(corrections.map(decision).join(" and "));

/** Why an item in use stands where it does in the list. */
export function whyHere({ position, risk_share: share, confidence, is_model_read: isModelRead }) {
  const weight = share ? `it makes up ${percent(share)} of the city's risk` : "no risk is put down to it";
  const doubt = share && confidence < ALMOST_SURE ? `, and the run was only ${percent(confidence)} sure` : "";
  const rule = isModelRead ? "by weight and doubt" : "by weight, after any texts and photos";
  return `Number ${count(position + 1)} ${rule}: ${weight}${doubt}.`;
}
