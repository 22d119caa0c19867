// Names are drawn with the browser's own fonts, so that no glyphs are fetched and any script works.

const SHARPNESS = 2;
const LONGEST = 40;
const LOOKS = {
  names: { font: "11px system-ui, sans-serif", colour: "#39414a" },
  places: { font: "600 12px system-ui, sans-serif", colour: "#39414a" },
};

/** An image's id is its layer and its text, as in "places:Maindee". */
export function addLettering(map) {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  map.on("styleimagemissing", ({ id }) => {
    const [layer] = id.split(":", 1);
    const name = id.slice(layer.length + 1);
    const text = name.length > LONGEST ? `${name.slice(0, LONGEST)}…` : name;
    const { font, colour } = LOOKS[layer];
    pen.font = font;
    pen.canvas.width = Math.ceil(pen.measureText(text).width + 6) * SHARPNESS;
    pen.canvas.height = 18 * SHARPNESS;
    pen.scale(SHARPNESS, SHARPNESS);
    Object.assign(pen, { font, fillStyle: colour, textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3.5, lineJoin: "round" });
    pen.strokeText(text, 3, 9);
    pen.fillText(text, 3, 9);
    const image = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
    map.addImage(id, image, { pixelRatio: SHARPNESS });
  });
}
