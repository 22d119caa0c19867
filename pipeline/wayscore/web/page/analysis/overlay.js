// What an answer draws on the map.

/** Each layer has a `geometry`, a `colour` and a `label` for the legend. */
export function overlayOf(layers) {
  const features = layers
    .filter(({ geometry }) => geometry?.coordinates.length)
    .map(({ geometry, colour, label: title }) => ({
      type: "Feature",
      geometry,
      properties: { colour, title },
    }));
  const legend = layers.map(({ colour, label }) => ({ colour, label }));
  return { features: { type: "FeatureCollection", features }, legend };
}
