// The arrow for each manoeuvre. One to the left is one to the right in a mirror.

const SVG = "http://www.w3.org/2000/svg";
const AHEAD = "M12 21V4M6 10l6-6 6 6";
const SLIGHT = "M8 21v-7l9-9M10 4h8v8";
const PATHS = {
  "depart": AHEAD,
  "continue": AHEAD,
  "keep-right": SLIGHT,
  "slight-right": SLIGHT,
  "right": "M6 21v-8a4 4 0 0 1 4-4h10M15 4l5 5-5 5",
  "sharp-right": "M6 21V5l12 11M19 9v8h-8",
  "u-turn": "M5 21V9a5.5 5.5 0 0 1 11 0v9M11 14l5 5 5-5",
  "roundabout": "M10 22v-5a4 4 0 1 1 .1 0M13 10l6-6M14 3h6v6",
  "arrive": "M6 21V4h12l-3 4 3 4H6",
};

export function arrow(manoeuvre) {
  const [icon, path] = ["svg", "path"].map((name) => document.createElementNS(SVG, name));
  path.setAttribute("d", PATHS[manoeuvre.replace("left", "right")]);
  icon.setAttribute("viewBox", "0 0 24 24");
  icon.classList.add("route-arrow");
  icon.classList.toggle("mirrored", manoeuvre.endsWith("left"));
  icon.ariaHidden = true;
  icon.append(path);
  return icon;
}
