// A route's steps, each with its stretch of the line and the cautions that lie on it.

const LEAST_OVERLAP_M = 1;
const CAUTIONS_BEGIN = ". Caution: ";

const degreesEast = (from, to) => ((to[0] - from[0] + 540) % 360) - 180;

/** How far along the line each of its points is, scaled so that the last is at `length_m`. */
function metresAlong(points, length_m) {
  let sum = 0;
  const along = points.map((point, index) => {
    const before = points[Math.max(index - 1, 0)];
    const east = degreesEast(before, point) * Math.cos((point[1] * Math.PI) / 180);
    return (sum += Math.hypot(east, point[1] - before[1]));
  });
  return along.map((degrees) => (degrees * length_m) / sum);
}

/** A step's cautions are listed apart, in English. In another language they stay in its text. */
function withoutCautions({ instruction, cautions }) {
  const end = cautions.length > 0 ? instruction.lastIndexOf(CAUTIONS_BEGIN) : -1;
  return end < 0 ? instruction : instruction.slice(0, end);
}

/** A step's `cautions` include those that go on from before, with `start_m` from its beginning. */
export function stepsOf({ directions, cautions, geometry, length_m }) {
  const points = geometry.coordinates;
  const along = metresAlong(points, length_m);
  let to_m = 0;
  return directions.map((step, index) => {
    const from_m = to_m;
    to_m += step.length_m;
    const next = directions[index + 1] ?? step;
    const between = points.filter((_, point) => along[point] > from_m && along[point] < to_m);
    const cut = ({ kind, start_m, length_m }) => ({
      kind,
      start_m: Math.max(start_m - from_m, 0),
      length_m: Math.min(start_m + length_m, to_m) - Math.max(start_m, from_m),
    });
    const goesOn = (caution) => caution.start_m < from_m && cut(caution).length_m > LEAST_OVERLAP_M;
    const isOwn = (caution) => step.cautions.some(({ start_m }) => start_m === caution.start_m);
    return {
      ...step,
      text: withoutCautions(step),
      stretch: [[step.lon, step.lat], ...between, [next.lon, next.lat]],
      cautions: [
        ...cautions.filter((caution) => goesOn(caution) && !isOwn(caution)).map(cut),
        ...step.cautions.map((own) => ({ ...cut(own), length_m: own.length_m })),
      ],
      left_m: Math.max(length_m - from_m, 0),
    };
  });
}
