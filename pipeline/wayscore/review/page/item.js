// One item: what its source says, beside what the run made of it.

import { address } from "../page/api.js";
import { byId, element, fill, link } from "../page/dom.js";
import * as words from "./words.js";

/** Terms without a value are left out. */
const terms = (rows) =>
  rows.filter(([, value]) => value).map(([term, value]) => [element("dt", term), element("dd", value)]);

/** `onClear` is called to take back all that was decided about the item. */
export function showItem(item, onClear) {
  const reading = terms([
    ["Label", item.label && element("strong", words.label(item.label))],
    ["Place", describePlace(item)],
    ["Time", item.date],
    ["How sure", describeConfidence(item)],
  ]);
  fill(
    byId("reading"),
    item.corrections.length > 0 && describeDecisions(item, onClear),
    item.rejection && describeRejection(item),
    element("dl", reading),
    !item.rejection && element("p.soft", words.whyHere(item)),
  );
  const file = [item.item, item.row !== null && `row ${item.row}`].filter(Boolean).join(", ");
  fill(byId("origin"), terms([
    ["Source", [item.source, file && ` (${file})`]],
    ["Its own id", item.record_id !== item.link && item.record_id],
    ["Link", item.link && link(item.link, item.link)],
    ["Evidence id", element("code", item.evidence_id)],
  ]));
  byId("forget").textContent = item.forget_command;
}

export function showOriginal(item, { title, passages, cells, has_photo: hasPhoto, notice }) {
  const text = passages.map(([part, isPlace]) => (isPlace ? element("mark", part) : part));
  const shown = fill(
    byId("original"),
    notice && element("p.warning", words.sentence(notice)),
    title && Object.assign(element("h3", title), { dir: "auto" }),
    text.length > 0 && Object.assign(element("p.text", text), { dir: "auto" }),
    hasPhoto && photoOf(item),
    element("dl", terms(cells.map(([name, value]) => [words.label(name), value]))),
  );
  shown.scrollTop = 0;
}

export function showWaiting(text) {
  fill(byId("original"), element("p.soft", text));
}

/** Shows a message in place of an item, or with "" the item again. */
export function showEmpty(message) {
  Object.assign(byId("empty"), { textContent: message, hidden: !message });
  byId("source-side").hidden = byId("run-side").hidden = Boolean(message);
}

function describePlace(item) {
  const name = item.place_name ?? (item.lat !== null && words.point(item));
  const within = item.radius_m > 0 && ` to within ${words.distance(item.radius_m)}`;
  return name && [element("strong", name), within];
}

function describeConfidence({ corrected, confidence, is_model_read: isModelRead }) {
  if (corrected) return `A person has ${corrected} it.`;
  return confidence !== null && (isModelRead || confidence < 1) && words.percent(confidence);
}

function describeRejection(item) {
  const remedy = item.needs.length > 0 && ` ${words.needs(item)}`;
  return element("p.warning", element("b", "The run did not count it. "), item.rejection.meaning, remedy);
}

function describeDecisions({ corrections }, onClear) {
  const reasons = [...new Set(corrections.map(({ reason }) => reason).filter(Boolean))];
  const clear = element("button", "Take back");
  clear.addEventListener("click", onClear);
  const why = reasons.length > 0 && ` Reason: ${reasons.join("; ")}`;
  return element("p.decided", element("b", `${words.decisions(corrections)}.`), why, clear);
}

function photoOf(item) {
  const src = address(`items/${item.evidence_id}/photo`);
  const photo = Object.assign(element("img"), { src, alt: "The photo that the model looked at" });
  const failure = element("p.warning", "This photo cannot be shown: it is damaged or too large.");
  photo.addEventListener("error", () => photo.replaceWith(failure));
  return photo;
}
