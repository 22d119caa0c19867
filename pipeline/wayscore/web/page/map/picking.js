// What is drawn under the pointer.

import { lonNear } from "./longitudes.js";

/** Each gives the properties of the nearest line within `reach` pixels, and its `nearest` point. */
export const streetAt = (map, lngLat, reach) => lineAt(map, ["known", "unknown"], lngLat, reach);

export function routeAt(map, lngLat, reach) {
  const picked = lineAt(map, ["route"], lngLat, reach);
  const other = lineAt(map, ["others"], lngLat, reach);
  // Where the two run together, the picked one lies on top.
  return other && !(picked?.distance < other.distance + 2) ? other : picked;
}

/** A line's title goes before that of an area around it. */
export function overlayTitleAt(map, lngLat, reach) {
  const around = () => featuresAt(map, ["overlay-areas"], map.project(lngLat))[0]?.properties;
  return (lineAt(map, ["overlay-lines"], lngLat, reach) ?? around())?.title;
}

function featuresAt(map, layers, where) {
  return map.queryRenderedFeatures(where, { layers: layers.filter((id) => map.getLayer(id)) });
}

function lineAt(map, layers, lngLat, reach) {
  const pointer = map.project(lngLat);
  const box = [-reach, reach].map((step) => [pointer.x + step, pointer.y + step]);
  const toPixel = ([lon, lat]) => map.project([lonNear(lon, lngLat.lng), lat]);
  let best = { distance: reach };
  for (const { geometry, properties } of featuresAt(map, layers, box)) {
    for (const part of partsOf(geometry.coordinates)) {
      const corners = part.map(toPixel);
      for (let end = 1; end < corners.length; end++) {
        const foot = footOn(corners[end - 1], corners[end], pointer);
        const distance = foot.dist(pointer);
        if (distance < best.distance) best = { distance, foot, properties };
      }
    }
  }
  const { distance, foot, properties } = best;
  return foot ? { ...properties, distance, nearest: map.unproject(foot) } : null;
}

const partsOf = (nested) => (typeof nested[0][0] === "number" ? [nested] : nested.flatMap(partsOf));

function footOn(start, end, point) {
  const along = end.sub(start);
  const toPoint = point.sub(start);
  const share = (toPoint.x * along.x + toPoint.y * along.y) / (start.distSqr(end) || 1);
  return start.add(along.mult(Math.min(Math.max(share, 0), 1)));
}
