// What an answer draws on the map.

/** Each layer has a `geometry`, a `colour` and a `label` for the legend. Later ones lie on top. */
export function overlayOf(title, layers) {
  const features = layers
    .flatMap(({ geometry, colour, label }) =>
      geometry?.coordinates.length
        ? { type: "Feature", geometry, properties: { colour, title: label } }
        : [],
    );
  const shades = layers.map(({ colour, label }) => ({ colour, label }));
  return { features: { type: "FeatureCollection", features }, legend: { title, shades } };
}
