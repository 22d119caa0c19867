// Asking the server for a trip's routes. Each search has an id, which its route keeps.

import { get } from "../api.js";

const MOST_OTHERS = 2;

/** The id of the search that Advanced asks for. It may be one of the usual three. */
export function askedFor({ objective, algorithm }) {
  if (algorithm || objective === "both") return "custom";
  return objective === "navigability" ? "easiest" : "";
}

export const isOther = (id) => id.startsWith("other");

export function parameters(id, query) {
  if (id === "custom") return query;
  return {
    ...query,
    objective: id === "easiest" ? "navigability" : "",
    algorithm: id === "shortest" ? "shortest" : "",
    alternatives: isOther(id) ? MOST_OTHERS : 0,
  };
}

/** Each route has the API's properties, its `id`, its `geometry` and a `reply` of its own. */
export async function search(id, query, signal) {
  const reply = await get("route", parameters(id, query), { signal });
  const route = (feature, id) => ({
    ...feature.properties,
    id,
    geometry: feature.geometry,
    reply: { ...reply, features: [feature] },
  });
  const [found] = reply.features;
  if (!isOther(id)) return [route(found, id)];
  return found.properties.alternatives.map((other, index) => route(other, `other-${index + 1}`));
}
