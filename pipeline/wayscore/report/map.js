// Pan and zoom by moving the SVG's viewBox, and keep the scale bar true.
const svg = document.querySelector(".map svg");
const scale = document.querySelector(".scale");
const view = svg.viewBox.baseVal;
const fullWidth = view.width;

const unitsPerPixel = () => 1 / svg.getScreenCTM().a;

function drawScale() {
  const metresPerPixel = unitsPerPixel() * svg.dataset.metresPerUnit;
  const power = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
  const metres = power * [5, 2, 1].find((step) => step * power <= 120 * metresPerPixel);
  scale.style.width = `${metres / metresPerPixel}px`;
  scale.textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
}

function zoom(factor, x = view.x + view.width / 2, y = view.y + view.height / 2) {
  const width = Math.min(fullWidth, Math.max(fullWidth / 64, view.width * factor));
  const ratio = width / view.width;
  view.x = x - (x - view.x) * ratio;
  view.y = y - (y - view.y) * ratio;
  view.height *= ratio;
  view.width = width;
  drawScale();
}

for (const button of document.querySelectorAll(".zoom button")) {
  button.addEventListener("click", () => zoom(Number(button.value)));
}
svg.addEventListener("dblclick", (event) => {
  const screen = new DOMPoint(event.clientX, event.clientY);
  const point = screen.matrixTransform(svg.getScreenCTM().inverse());
  zoom(0.5, point.x, point.y);
});
svg.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1) return;
  const units = unitsPerPixel();
  view.x -= event.movementX * units;
  view.y -= event.movementY * units;
});
addEventListener("resize", drawScale);
drawScale();
