// The records behind a street's risk.

import { element, link, table } from "../dom.js";
import { count, counted, distance, figure, percent, plain } from "../words.js";
import { listing, titled } from "./lists.js";

const FIRST_KINDS = 3;

const labelOf = (item) => plain(item.label ?? item.kind);

const ofDistrict = ({ label, value }) => `${label}: ${figure(value)} offences per km²`;

/** A date is known to the year, the month, the day or the minute, and is said no more exactly. */
function dateOf(date) {
  if (!date) return "Undated";
  const [year, month, day] = date.slice(0, 10).split("-");
  const parts = { year: "numeric", month: month && "short", day: day && "numeric" };
  return new Date(year, (month ?? 1) - 1, day ?? 1).toLocaleDateString("en-GB", parts);
}

function dated(items, total, describe = labelOf) {
  const where = (item) => [
    item.place_name !== item.label && item.place_name,
    item.distance_m !== undefined && `${distance(item.distance_m)}\u00a0away`,
  ];
  const row = (item) => [
    dateOf(item.date),
    [
      element("div.sentence", link(describe(item), item.link)),
      element("div.soft", where(item).filter(Boolean).join(", ")),
    ],
  ];
  return listing("dated", items.map(row), { total });
}

function incidents(why) {
  if (!why.crime_count) {
    return element("p", "No recorded incident adds to this risk. That is unknown, not safe.");
  }
  const { count: near, since, within_m: withinM, furthest_other_m: furthestM } = why.crimes_beside;
  const others = why.crime_count - near;
  const kinds = Object.entries(why.crime_by_label)
    .slice(0, FIRST_KINDS)
    .map(([label, risk]) => `${plain(label)} (${percent(risk / why.risk_factors.crime)})`);
  const sentences = [
    near
      ? `${counted(near, "incident")} recorded within ${distance(withinM)} since ${dateOf(since)}.`
      : `None recorded within ${distance(withinM)}.`,
    others > 0 &&
      `${near ? "Another " : ""}${count(others)}, further off (up to ${distance(furthestM)}) ` +
        `or only roughly placed, ${others === 1 ? "counts" : "count"} for less.`,
  ];
  return [
    element("p.incident-count", sentences.filter(Boolean).join(" ")),
    element("p.soft", `What weighs most: ${kinds.join(", ")}.`),
    why.scaled_up_sources.map((source) =>
      element("p.soft", `${source} reports only a sample, so each incident stands for others.`),
    ),
    dated(why.crimes, why.crime_count),
  ];
}

/** What a kind cites both to correct the map and for a factor of its own is listed once. */
function addedEvidence({ adjustments, added_factors: factors }) {
  const idsOf = ({ evidence }) => evidence.map((item) => item.evidence_id);
  const shown = new Set(Object.values(adjustments).flatMap(idsOf));
  const ofKind = ([kind, { meaning, evidence: items, evidence_count: total }]) =>
    items.length > 0 &&
    titled(`Evidence of ${plain(kind)}`, [
      element("p.soft.sentence", `${meaning}.`),
      dated(items, total),
    ]);
  const ofFactor = ([name, { evidence: items, evidence_count: total }]) => {
    const rest = items.filter((item) => !shown.has(item.evidence_id));
    return titled(`Evidence for ${plain(name)}`, dated(rest, total - items.length + rest.length));
  };
  return [Object.entries(adjustments).map(ofKind), Object.entries(factors).map(ofFactor)];
}

export function evidence(why) {
  const list = (title, key, describe) =>
    titled(title, dated(why[key], why.list_counts[key], describe));
  return [
    titled("Reported incidents", incidents(why)),
    list("Open complaints and traffic posts", "reports"),
    list("Buses", "buses", ({ summary }) => summary),
    list("Photos", "photos"),
    list("District", "districts", ofDistrict),
    addedEvidence(why),
  ];
}

/** The source's own id of the record, or else where it stands. */
function origin({ source, record_id: id, item, row, corrected }) {
  const record = id ?? (item && (row === null ? item : `${item}, row ${row}`));
  const parts = [source, record && `: ${record}`, corrected && ` (${corrected} by a person)`];
  return parts.filter(Boolean).join("");
}

/** Where each listed record comes from, with the id that corrects or erases it. */
export function origins(why) {
  const added = [why.adjustments, why.added_factors].flatMap(Object.values);
  const lists = [why.crimes, why.reports, why.buses, why.photos, why.districts];
  const items = [...lists, ...added.map((one) => one.evidence)].flat();
  const distinct = new Map(items.map((item) => [item.evidence_id, item]));
  const row = (item) => [
    item.date ?? "Undated",
    [
      element("div.sentence", labelOf(item)),
      element("div.soft", origin(item)),
      element("div.soft", "id ", element("span.evidence-id", String(item.evidence_id))),
    ],
  ];
  const rows = [...distinct.values()].map(row);
  return rows.length > 0 && titled("Where each record comes from", table("technical", rows));
}
