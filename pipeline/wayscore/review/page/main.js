// The page: a list of items, the chosen one, and what is decided about it.

import { get, Latest } from "../page/api.js";
import { byId, element, fill } from "../page/dom.js";
import { showEmpty, showItem, showOriginal, showWaiting } from "./item.js";
import { listenForKeys } from "./keys.js";
import { ItemList } from "./list.js";
import { mapKey, PlaceMap } from "./map.js";
import { LabelPanel, PlacePanel } from "./panels.js";
import { post, readOriginal } from "./server.js";
import * as words from "./words.js";

const ACTIONS = ["accept", "relabel", "move", "drop"];
const FILTERS = { to_check: "To check", decided: "Decided", rejected: "Rejected" };
const NEWER = "A newer run has been published, and the list now shows that one. Your decisions are kept.";

const setup = await get("setup").catch((refusal) => {
  complain(refusal);
  throw refusal;
});
const map = new PlaceMap(byId("map"), setup);
const panels = { relabel: new LabelPanel(), move: new PlacePanel(map) };
const list = new ItemList(setup.sources, { onPage, onChoice: show, onRefusal: complain });
const latestOriginal = new Latest(byId("original"));
const latestPlace = new Latest(byId("key"));
const undoable = []; // of each change, the item as it was before
let page, item;
let isSaving = false;

function onPage(loaded) {
  const notices = [loaded.version !== setup.version && NEWER, ...loaded.notices].filter(Boolean);
  fill(byId("notices"), notices.map((text) => element("p.warning", words.sentence(text))));
  byId("about").textContent = `${words.capital(setup.city)}, as of ${loaded.as_of}`;
  page = loaded;
}

function show(chosen) {
  for (const panel of Object.values(panels)) panel.close();
  if (chosen?.evidence_id !== item?.evidence_id) byId("reason").value = "";
  item = chosen;
  for (const action of ACTIONS) byId(action).disabled = !item?.actions.includes(action);
  showEmpty(item ? "" : whyEmpty());
  if (!item) return;
  showItem(item, () => restore(chosen, [], "Taken back"));
  showWaiting("Reading the archive. The first item of a large source takes a while…");
  const onAnswer = (original) => showOriginal(chosen, original);
  const onRefusal = ({ message }) => onAnswer({ notice: message, passages: [], cells: [] });
  latestOriginal.ask(() => readOriginal(item), onAnswer, onRefusal);
  showPlace();
}

function showPlace() {
  const moved = item.corrections.find(({ action }) => action === "move") ?? null;
  const draw = (place) => {
    byId("key").textContent = mapKey(place, moved);
    map.show(place, moved);
  };
  latestPlace.ask(() => get(`items/${item.evidence_id}/place`), draw, () => draw(null));
}

function whyEmpty() {
  const { show: shown, q } = list.filters;
  const others = Object.entries(page.counts).filter(([, count]) => count > 0);
  const where = others.map(([name, count]) => `${words.count(count)} under “${FILTERS[name]}”`);
  const nothing = q ? `Nothing under “${FILTERS[shown]}” matches your search.` : `Nothing is under “${FILTERS[shown]}”.`;
  return where.length ? `${nothing} You will find ${where.join(" and ")}.` : nothing;
}

async function decide(action) {
  if (isSaving || list.isBusy) return;
  const before = item;
  const labels = setup.labels[item.source];
  const answer = action in panels ? await panels[action].ask({ ...item, labels }) : {};
  if (!answer) return item === before && showPlace();
  const decision = { action, ...answer, reason: byId("reason").value, version: page.version };
  const after = await save(before, "decision", decision);
  if (!after) return;
  undoable.push(before);
  const isUnfinished = after.needs.length > 0;
  const hasLeft = item !== before || (!isUnfinished && list.step(1));
  if (!hasLeft) show(after);
  const saved = `Saved. ${words.titleAndPlace(before)}: ${words.decisions(after.corrections).toLowerCase()}.`;
  const last = hasLeft ? "" : " That was the last of this list.";
  say(`${saved} ${isUnfinished ? words.needs(after) : `It counts from the next run.${last}`}`);
}

async function restore(before, corrections, done) {
  const after = !isSaving && (await save(before, "corrections", { corrections }));
  if (!after) return;
  if (before === undoable.at(-1)) undoable.pop();
  else undoable.push(before);
  list.goTo(after);
  byId("item").focus({ preventScroll: true }); // The button that was pressed may be gone.
  const state = after.corrections.length ? words.decisions(after.corrections) : "undecided";
  say(`${done}. This item is now ${state.toLowerCase()}.`);
}

/** Returns the item as it then is, or null if nothing was saved. */
async function save(before, path, content) {
  isSaving = true;
  try {
    const after = await post(`items/${before.evidence_id}/${path}`, content);
    list.update(after);
    return after;
  } catch (refusal) {
    complain({ message: `Not saved. ${words.titleAndPlace(before)}: ${refusal.message}` });
    if (refusal.field === "version") list.load();
    return null;
  } finally {
    isSaving = false;
  }
}

function say(text) {
  byId("mistake").hidden = true;
  byId("status").textContent = text;
  byId("undo").disabled = !undoable.length;
}

function complain({ message }) {
  byId("status").textContent = "";
  Object.assign(byId("mistake"), { textContent: words.sentence(message), hidden: false });
}

const clicks = {
  ...Object.fromEntries(ACTIONS.map((action) => [action, () => decide(action)])),
  previous: () => list.step(-1),
  next: () => list.step(1),
  undo: () => restore(undoable.at(-1), undoable.at(-1).corrections, "Undone"),
  "show-help": () => byId("help").showModal(),
};
for (const [id, listener] of Object.entries(clicks)) byId(id).addEventListener("click", listener);
byId("reason").addEventListener("keydown", ({ key, isComposing }) => {
  if (["Enter", "Escape"].includes(key) && !isComposing) byId("item").focus();
});
byId("table").textContent = setup.corrections_table;
listenForKeys({ w: byId("reason"), "/": byId("filters").elements.q });
list.load();
