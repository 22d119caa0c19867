// Draws lines and points on a canvas. Text only ever goes into `textContent`.
function (map, data) {
  // All layers share a canvas, as a second one would hide the first from the mouse.
  const { renderer, told } = (map.wayscore ??= { renderer: L.canvas({ tolerance: 4 }), told: new Set() });
  const notes = data.notes.filter((note) => !told.has(note) && told.add(note));
  map.getContainer().style.background = "white";
  const group = L.featureGroup();
  const element = (tag, text, style) => {
    const made = document.createElement(tag);
    made.textContent = text;
    made.style.cssText = style || "";
    return made;
  };

  let lat = 0, lon = 0;
  data.parts.forEach((part) => {
    const [row, ...steps] = part, corners = [];
    for (let n = 0; n < steps.length; n += 2) {
      corners.push([(lat += steps[n]) / data.scale, (lon += steps[n + 1]) / data.scale]);
    }
    const { colour, weight, is_dashed } = data.styles[data.style_of[row]];
    const options = { renderer, row, color: colour, weight, dashArray: is_dashed ? "4 8" : null };
    const dot = { ...options, radius: weight + 2, color: "white", weight: 2, fillColor: colour, fillOpacity: 1 };
    group.addLayer(corners.length > 1 ? L.polyline(corners, options) : L.circleMarker(corners[0], dot));
  });

  const tooltip = L.tooltip({ direction: "top", offset: [0, -6] });
  group.on("mouseover click", (event) => {
    const content = element("div", ""), row = event.propagatedFrom.options.row;
    data.columns.forEach(([name, texts, text_of]) => {
      if (text_of[row] >= 0) content.append(element("div", `${name}: ${texts[text_of[row]]}`));
    });
    map.openTooltip(tooltip.setContent(content).setLatLng(event.latlng));
  });
  group.on("mouseout remove", () => map.closeTooltip(tooltip));

  const legend = L.control({ position: "bottomleft" });
  legend.onAdd = () => {
    const box = element("div", "", "background:white;color:#222;padding:6px 10px;max-width:22em;border:1px solid #ccc;font:12px/1.5 sans-serif");
    box.append(element("div", data.title, "font-weight:bold"));
    data.styles.filter((style) => style.label).forEach(({ label, colour, is_dashed, is_point }) => {
      const line = element("div", label);
      const mark = is_point
        ? `width:10px;height:10px;margin:0 10px 0 4px;border-radius:50%;background:${colour}`
        : `width:18px;margin:0 6px 2px 0;border-top:4px ${is_dashed ? "dotted" : "solid"} ${colour}`;
      line.prepend(element("span", "", `display:inline-block;${mark}`));
      box.append(line);
    });
    notes.forEach((note) => box.append(element("div", note, "margin-top:4px")));
    return box;
  };
  group.on("add", () => legend.addTo(map)).on("remove", () => legend.remove());
  group.getAttribution = () => element("span", data.attribution).innerHTML;
  return group;
}
