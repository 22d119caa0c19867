// Connects the map, the panels and the link.

import { showAbout } from "./about.js";
import { get } from "./api.js";
import { byId, fill, warning } from "./dom.js";
import { showLegend } from "./legend.js";
import { copyLink, readLink, writeLink } from "./link.js";
import { CityMap } from "./map.js";
import { Street } from "./street.js";
import { Tabs } from "./tabs.js";
import { Trip } from "./trip.js";

const CHECK_EVERY_MS = 30_000;
const SAFETY = { day: "safety", night: "safety_night" };
const HINTS = { from: "Click the map to set the start", to: "Now click the destination" };

function start(setup) {
  const look = byId("look").elements;
  const map = new CityMap(byId("map"), setup.bounds, readLink().view);
  const tabs = new Tabs(changed);
  const trip = new Trip(map, setup, changed, colourFor);
  const street = new Street(map, setup, conditions, changed);
  let explainedFor = "";

  function conditions() {
    const { mode, at } = trip.query;
    explainedFor = `${mode} ${at}`;
    return { mode, at };
  }

  const endToPick = () => tabs.current === "route" && trip.missingEnd;
  const colours = () => ({ colour: look.colour.value, levels: look.levels.value });

  function saveLink() {
    const more = { base: look.base.checked && "on", street: street.near, tab: tabs.current };
    writeLink({ view: map.view, ...trip.state, ...colours(), ...more });
  }

  function changed() {
    const { mode, at } = trip.query;
    const { colour, levels } = colours();
    map.draw({ setup, mode, colour, levels, base: look.base.checked });
    showLegend(byId("shades"), setup.colourings[colour], levels, setup.unknown);
    fill(byId("hint"), HINTS[endToPick()] ?? (!street.near && "Click a street to see why"));
    saveLink();
    if (street.near && explainedFor !== `${mode} ${at}`) {
      conditions();
      street.explain(street.near);
    }
  }

  /** A route for the night would make no sense on the colours of the day. */
  function colourFor(period) {
    if (!Object.values(SAFETY).includes(look.colour.value)) return;
    look.colour.value = SAFETY[period];
    changed();
  }

  function restore() {
    const state = readLink();
    byId("look").reset();
    for (const field of [look.colour, look.levels]) {
      if ([...field.options].some(({ value }) => value === state[field.name])) field.value = state[field.name];
    }
    look.base.checked = state.base === "on";
    trip.state = state;
    if (state.view) map.view = state.view;
    tabs.open(state.tab);
    trip.find({ keepView: state.view !== null });
    street.explain(state.street ?? "");
  }

  async function follow() {
    const { version } = await get("health");
    if (version === setup.manifest.version) return;
    showAbout(Object.assign(setup, await get("page/setup.json")));
    trip.find({ keepView: true });
    street.explain(street.near);
  }

  look.colour.append(...Object.entries(setup.colourings).map(([id, { title }]) => new Option(title, id)));
  byId("legend").open = matchMedia("(min-width: 46rem) and (min-height: 30rem)").matches;
  byId("look").addEventListener("change", changed);
  byId("clear").addEventListener("click", () => {
    trip.clear();
    street.explain("");
  });
  map.addEventListener("move", saveLink);
  map.addEventListener("drag", ({ end, point }) => trip.move(end, point));
  map.addEventListener("pick", ({ point }) => {
    if (endToPick()) return trip.move(endToPick(), point);
    tabs.open("street");
    street.explain(point);
  });
  map.addEventListener("fault", ({ isBaseMap }) =>
    fill(byId("hint"), isBaseMap ? "The base map did not load" : "Some streets did not load"),
  );
  addEventListener("hashchange", restore);
  // A server that is away is asked again next time.
  setInterval(() => follow().catch(() => {}), CHECK_EVERY_MS);
  restore();
}

byId("show-help").addEventListener("click", () => byId("help").showModal());
byId("share").addEventListener("click", ({ target }) => copyLink(target));
try {
  const setup = await get("page/setup.json");
  showAbout(setup);
  start(setup);
} catch (error) {
  const isWebGl = /webgl/i.test(error.message);
  byId("cautions").prepend(warning(isWebGl ? "The map needs a browser with WebGL." : error.message));
  throw error;
}
