// Longitudes across the antimeridian. Bounds are [west, south, east, north].

export const crossesAntimeridian = ([west, , east]) => west > east;

/** Adds or takes whole turns, to be within 180 degrees of the reference: -179 near 179 is 181. */
export function lonNear(lon, reference) {
  return Math.abs(reference - lon) <= 180 ? lon : lon + 360 * Math.round((reference - lon) / 360);
}

/** The same GeoJSON geometry, with every longitude near the reference. */
export function shapeNear(shape, reference) {
  const move = (part) =>
    typeof part[0] === "number" ? [lonNear(part[0], reference), part[1]] : part.map(move);
  return { ...shape, coordinates: move(shape.coordinates) };
}

/** The same bounds, with an east that goes on beyond 180. */
export function unwrapBounds(bounds) {
  const [west, south, east, north] = bounds;
  return crossesAntimeridian(bounds) ? [west, south, east + 360, north] : bounds;
}

/** The bounds of a source of tiles may not cross the antimeridian, so they go round the world. */
export function tileBounds(bounds) {
  const [, south, , north] = bounds;
  return crossesAntimeridian(bounds) ? [-180, south, 180, north] : bounds;
}
