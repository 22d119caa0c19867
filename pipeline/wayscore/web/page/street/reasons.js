// Why a street has its scores.

import { element, link, styled, table, warning } from "../dom.js";
import { count, distance, figure, percent, plain, points, riskUnit } from "../words.js";

const FIRST_ROWS = 6;
const SMALL_SHARE = 0.03;

function figures(edge) {
  const box = (title, value) => element("div", element("b", value), title);
  return element(
    "div.figures",
    box("Day safety", points(edge.safety)),
    box("Night safety", points(edge.safety_night)),
    box("Navigability", points(edge.navigability)),
    box("Confidence", points(edge.confidence, 2)),
  );
}

function access(edge, { accessWords, levelWords }) {
  const flags = Object.keys(accessWords).filter((flag) => edge[flag]);
  const periods = `It is ${levelWords[edge.access_day]} by day, and ${levelWords[edge.access_night]} at night.`;
  return [
    ...flags.map((flag) => element("p", accessWords[flag])),
    edge.hours.length > 0 && !edge.use_sidepath && element("p", periods),
    ...edge.hours.map(({ name, rule }) => element("p.soft", `Hours of ${name}: ${rule}`)),
  ];
}

function factors(why, setup) {
  const row = ([name, risk]) => [
    [
      element("div.sentence", why.added_factors[name]?.meaning ?? setup.riskFactors[name] ?? plain(name)),
      styled(element("div.bar"), { width: `${(100 * risk) / why.risk}%` }),
    ],
    percent(risk / why.risk),
  ];
  const parts = Object.entries(why.risk_factors).filter(([, risk]) => risk > 0);
  const large = parts.filter(([, risk]) => risk >= SMALL_SHARE * why.risk).length;
  return [
    listing(`What makes up its risk by ${why.period}`, "numbers", parts.map(row), large),
    element("p.soft", `In all, ${figure(why.risk)} ${riskUnit(setup, why.walkers)}.`),
  ];
}

function walkers({ walkers: { footfall, incident_multiplier: times, is_adjusted: isAdjusted }, period, edges: [edge] }) {
  const rough = (number) => number.toLocaleString("en", { maximumSignificantDigits: 2 });
  const many = footfall < 1.5 ? "At most one or two" : `About ${rough(Math.round(footfall))}`;
  const corrected = isAdjusted ? " and corrected by what was counted or seen" : "";
  const sentences = [
    `${many} walkers an hour pass here by ${period}, as estimated from the map${corrected}.`,
    times &&
      `${times > 1 ? "Few" : "Many"} people share the incidents of this neighbourhood, ` +
        `so each counts ${rough(times)} times for one walker.`,
    edge.secluded_m >= 0.5 && `It is secluded for ${distance(edge.secluded_m)}.`,
  ];
  return [element("h3", "For one walker"), element("p", sentences.filter(Boolean).join(" "))];
}

/** The rest of a long list is folded away. */
function listing(title, kind, rows, shown = FIRST_ROWS) {
  if (!rows.length) return null;
  const rest = rows.slice(shown);
  return [
    element("h3", title),
    table(kind, rows.slice(0, shown)),
    rest.length > 0 && element("details", element("summary", `${rest.length} more`), table(kind, rest)),
  ];
}

/** The source's own id of the record, or else where it stands. */
function origin({ source, record_id: id, item, row, corrected }) {
  const record = id ?? (item && (row === null ? item : `${item}, row ${row}`));
  return [source, record && `: ${record}`, corrected && ` (${corrected} by a person)`].filter(Boolean).join("");
}

function evidence(title, items, describe = (item) => plain(item.label ?? item.kind)) {
  const row = (item) => [
    item.date?.slice(0, 10) ?? "undated",
    [
      link(describe(item), item.link),
      item.place_name && item.place_name !== item.label && element("div", item.place_name),
      Object.assign(element("div.soft.origin", origin(item)), { tabIndex: -1 }), // A long one unfolds on a tap.
      element("div.soft.origin", "id ", element("span.id", String(item.evidence_id))),
    ],
  ];
  return listing(title, "dated", items.map(row));
}

/** What a kind cites both to correct the map and for a factor of its own is listed once. */
function addedEvidence({ adjustments, added_factors: factors }) {
  const shown = new Set(Object.values(adjustments).flatMap((one) => one.evidence.map((item) => item.evidence_id)));
  const isNew = (item) => !shown.has(item.evidence_id);
  return [
    ...Object.entries(adjustments).map(([kind, { meaning, evidence: items }]) =>
      items.length > 0 && [evidence(`Evidence of ${plain(kind)}`, items), element("p.soft.sentence", `${meaning}.`)],
    ),
    ...Object.entries(factors).map(([name, factor]) =>
      evidence(`Evidence for ${plain(name)}`, factor.evidence.filter(isNew)),
    ),
  ];
}

const ofDistrict = ({ label, value }) => `${label}: ${figure(value)} offences per km²`;

function classic(why, causes) {
  const kinds = new Set(why.classic.map(({ kind }) => kind));
  const reasons = kinds.has("crime") ? ["crime"] : Object.keys(causes).filter((k) => kinds.has(k));
  const because = reasons.map((kind) => causes[kind]).join(" and ") || "nothing is known of it";
  const score = figure(why.edges[0].safety_classic);
  return [element("h3", "Classic score"), element("p", `${score}, because ${because}.`)];
}

function navigability(why) {
  const parts = Object.entries(why.navigability_factors).filter(([, value]) => value);
  const marks = why.landmarks.map((mark) => [link(mark.name ?? mark.tag, mark.link), figure(mark.points)]);
  return [
    listing("Navigability, in points", "numbers", parts.map(([name, n]) => [plain(name), figure(n)])),
    listing("Its landmarks", "numbers", marks),
  ];
}

export function reasons(why, setup) {
  const [edge] = why.edges;
  const incidents = why.crime_count === 1 ? "1 incident" : `${count(why.crime_count)} incidents`;
  return [
    Object.assign(element("h2", edge.name ?? "An unnamed way"), { ariaLive: "polite" }),
    element("p.soft", `${plain(edge.highway)}, ${distance(edge.length_m)}, edge ${edge.edge_id}, key ${edge.edge_key}`),
    ...access(edge, setup),
    figures(edge),
    element("p.soft", "Scores run from 0 to 15, confidence from 0 to 1. Higher is better."),
    edge.confidence < setup.unknown.below &&
      warning("Little evidence covers this street. A high score means unknown, not safe."),
    factors(why, setup),
    why.walkers && walkers(why),
    evidence(`${incidents}, the weightiest first`, why.crimes) ??
      element("p", "No recorded incident adds to this risk."),
    edge.incident_rate > 0 &&
      element("p.soft", `This street's own share is ${figure(edge.incident_rate)} weighted incidents a year.`),
    evidence("Open complaints and traffic posts", why.reports),
    evidence("Buses", why.buses, ({ summary }) => summary),
    evidence("Photos", why.photos),
    evidence("District", why.districts, ofDistrict),
    ...addedEvidence(why),
    classic(why, setup.classicCauses),
    navigability(why),
  ];
}
