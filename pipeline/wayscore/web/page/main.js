// Connects the map, the panels and the link.

import { showAbout } from "./about.js";
import { Analysis } from "./analysis/analysis.js";
import { get } from "./api.js";
import { byId, element, fill } from "./dom.js";
import { copyLink, readLink, writeLink } from "./link.js";
import { CityMap } from "./map/city_map.js";
import { Legend } from "./map/legend.js";
import { notify } from "./notice.js";
import { Routes } from "./routes/routes.js";
import { Sheet } from "./sheet.js";
import { Street } from "./street/street.js";
import { Tabs } from "./tabs.js";
import { Theme } from "./theme.js";
import { Trip } from "./trip/trip.js";
import { followServer } from "./updates.js";

function start(setup, theme) {
  const map = new CityMap(byId("map"), setup, readLink().view);
  const sheet = new Sheet((bottom) => (map.inset = { bottom }));
  const legend = new Legend(byId("legend"), setup, changed);
  const tabs = new Tabs(changed);
  const routes = new Routes(byId("answer"), map, setup, {
    onPick: saveLink,
    onSteps: (isFollowing) => (sheet.isFollowing = isFollowing),
  });
  const trip = new Trip({ map, routes, sheet, setup }, { onChange: changed, onPeriod: colourFor });
  const street = new Street(byId("street"), map, setup, conditions, saveLink);
  const analysis = new Analysis(byId("analysis"), map, setup, conditions, saveLink);
  const lastSeen = {};
  let isRestoring = true;
  let period = null;

  /** Whether a value has changed since it was last given under this name. */
  function differs(name, value) {
    const before = lastSeen[name];
    lastSeen[name] = JSON.stringify(value);
    return lastSeen[name] !== before;
  }

  function conditions() {
    const { mode, at, avoid } = trip.query;
    return { mode, at, avoid, colour: legend.look.colour };
  }

  /** Once the position is known, any place on the map could give it away, the view above all. */
  function saveLink() {
    if (isRestoring) return;
    const places = { view: map.view, street: street.near, ...analysis.state };
    const shared = trip.ends.hasLocated ? {} : places;
    const route = !trip.ends.missing && routes.picked;
    writeLink({ ...trip.state, route, ...legend.look, tab: tabs.current, ...shared });
  }

  /** A trip by night would make no sense on the colours of the day. */
  function colourFor(wanted) {
    if (!wanted || wanted === period) return;
    legend.period = period = wanted;
    changed();
  }

  function periodOfForm() {
    return { now: setup.periodNow, day: "day", night: "night" }[trip.query.at];
  }

  function changed() {
    if (isRestoring) return;
    if (!trip.isTypingTime) colourFor(periodOfForm());
    const { version } = setup.manifest;
    const drawing = { mode: trip.query.mode, theme: theme.name, look: legend.look };
    if (differs("drawing", [version, drawing])) {
      map.draw({ setup, ...drawing });
      legend.show(drawing);
    }
    analysis.isOpen = tabs.current === "analysis";
    if (!trip.isTypingTime && differs("conditions", [version, period, conditions()])) {
      street.refresh();
      analysis.refresh();
    }
    saveLink();
  }

  function restore() {
    const state = readLink();
    isRestoring = true;
    trip.state = state;
    legend.look = state;
    // Colours that a link names stay, unless its time is now: it may have been made by day.
    period = state.colour && state.at !== "now" ? periodOfForm() : null;
    colourFor(periodOfForm());
    if (state.view) map.view = state.view;
    tabs.open(state.tab);
    sheet.size = "half";
    const corners = [setup.openingView.slice(0, 2), setup.openingView.slice(2)];
    if (!state.view && sheet.isOverMap) map.reveal(corners);
    analysis.state = state;
    routes.picked = state.route;
    // A view that was chosen on a larger screen may leave the route out of sight.
    trip.find({ keepView: state.view !== null && !sheet.isOnSmallScreen });
    street.explain(state.street ?? "");
    isRestoring = false;
    changed();
  }

  function picked({ point, edgeId }) {
    if (sheet.isFollowing) return;
    if (tabs.current === "route" && trip.ends.missing) {
      return trip.ends.move(trip.ends.missing, point);
    }
    if (tabs.current === "analysis" && analysis.wantsPoint) {
      analysis.pick(point);
    } else {
      tabs.open("street");
      street.explain(point, { edgeId });
    }
    sheet.show(byId(`${tabs.current}-tab`));
  }

  function updated(isNewVersion) {
    showAbout(setup);
    if (isNewVersion) notify("The scores have just been updated.");
    if (isNewVersion || trip.query.at === "now") trip.refresh();
    changed();
  }

  function copied() {
    notify(trip.ends.hasLocated ? "Link copied, without your location." : "Link copied.");
    if (sheet.size === "full") sheet.size = "half";
  }

  map.addEventListener("move", saveLink);
  map.addEventListener("pick", picked);
  map.addEventListener("drag", ({ end, point }) => {
    tabs.open("route");
    trip.ends.move(end, point);
  });
  map.addEventListener("fault", ({ isBaseMap }) =>
    notify(isBaseMap ? "The base map did not load." : "Some streets did not load."),
  );
  theme.addEventListener("change", changed);
  byId("clear").addEventListener("click", () => street.explain(""));
  byId("share").addEventListener("click", () => copyLink(copied));
  // Turning a phone moves the panel, and with it the part of the map that shows.
  screen.orientation?.addEventListener("change", () => trip.refresh({ keepView: false }));
  addEventListener("hashchange", restore);
  followServer(setup, updated);
  restore();
}

function showFailure({ message }) {
  const words = /webgl/i.test(message) ? "The map needs a browser with WebGL." : message;
  const again = element("button.primary", "Try again");
  again.addEventListener("click", () => location.reload());
  fill(byId("panels"), Object.assign(element("p.mistake", words), { role: "alert" }), again);
}

const theme = new Theme(byId("theme"));
byId("show-help").addEventListener("click", () => byId("help").showModal());
try {
  const setup = await get("page/setup.json");
  showAbout(setup);
  start(setup, theme);
} catch (error) {
  showFailure(error);
  throw error;
}
