// Names are drawn with the browser's own fonts, so that no glyphs are fetched and any script works.

const SHARPNESS = 2;
const LONGEST = 40;
const HEIGHT = 18;
const FONTS = { street: "11.5px", area: "600 12px", station: "600 12px", terrain: "italic 12px" };

/** The id of the image of a feature's name, as in "area|#000|#fff|Maindee". */
export const letteringOf = (kind, ink, halo) =>
  ["concat", kind, "|", ink, "|", halo, "|", ["get", "name"]];

export function addLettering(map) {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  map.on("styleimagemissing", ({ id }) => {
    const [kind, ink, halo, ...rest] = id.split("|");
    const name = rest.join("|");
    const text = name.length > LONGEST ? `${name.slice(0, LONGEST)}…` : name;
    const font = `${FONTS[kind]} system-ui, sans-serif`;
    const left = kind === "station" ? 23 : 3;
    pen.font = font;
    pen.canvas.width = Math.ceil(left + pen.measureText(text).width + 3) * SHARPNESS;
    pen.canvas.height = HEIGHT * SHARPNESS;
    pen.scale(SHARPNESS, SHARPNESS);
    Object.assign(pen, { font, fillStyle: ink, textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: halo, lineWidth: 4, lineJoin: "round" });
    pen.strokeText(text, left, HEIGHT / 2);
    pen.fillText(text, left, HEIGHT / 2);
    if (kind === "station") drawTrain(pen);
    const image = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
    map.addImage(id, image, { pixelRatio: SHARPNESS });
  });
}

/** The front of a train, with a window and two lamps. */
function drawTrain(pen) {
  const train = new Path2D(
    "M8 2h6a3 3 0 0 1 3 3v7l-2 2 2 2h-2l-2-2H9l-2 2H5l2-2-2-2V5a3 3 0 0 1 3-3z" +
      "M7 4.5v4h8v-4z M7 10v2h2v-2z M13 10v2h2v-2z",
  );
  pen.stroke(train);
  pen.fill(train, "evenodd");
}
