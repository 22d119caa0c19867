// What the scores were made from, and how old that is.

import { byId, element, fill, table, warning } from "./dom.js";
import { ago, count, counted, day, plain } from "./words.js";

const SHOWN_WARNINGS = 2;
const FAULTS = {
  stale: ({ status }) => status === "stale",
  quiet: ({ status }) => status === "quiet",
  invented: ({ invented }) => invented,
};

function source(name, about, zone) {
  const dated = (moment) => `${day(moment, zone)}, ${ago(moment)}`;
  const reasons = Object.entries(about.rejected ?? {});
  const rejected = reasons.map(([why, number]) => `${count(number)} ${plain(why)}`);
  const rows = [
    ["Refreshed", about.refreshed_at ? dated(about.refreshed_at) : "never"],
    ["Newest", about.newest && dated(about.newest)],
    ["Oldest", about.oldest && day(about.oldest, zone)],
    ["Used", "read" in about && `${count(about.used)} of ${counted(about.read, "record")}`],
    ["Rejected", rejected.join(", ")],
  ];
  return [
    element(
      "h2",
      name,
      element(about.status === "ok" ? "span.badge.ok" : "span.badge", about.status),
      about.invented && element("span.badge", "invented"),
    ),
    about.note && warning(about.note),
    table("dated", rows.filter(([, value]) => value)),
  ];
}

/** The age of the records, not of the scoring: last night's run may have read only old ones. */
function recordsUpTo({ sources, timezone }) {
  const newest = Object.values(sources).map((about) => about.newest).filter(Boolean);
  if (!newest.length) return "No dated records";
  const latest = new Date(Math.max(...newest.map(Date.parse)));
  const month = { month: "long", year: "numeric", timeZone: timezone };
  return `Records up to ${latest.toLocaleDateString("en-GB", month)}`;
}

function faults({ map, sources }) {
  const all = [map, ...Object.values(sources)];
  return Object.entries(FAULTS).map(([word, applies]) => {
    const number = all.filter(applies).length;
    return number > 0 && [" ", element("span.badge", counted(number, `${word} source`))];
  });
}

export const cityName = ({ city }) =>
  city.replace(/[-_]/g, " ").replace(/(^| )\p{Ll}/gu, (initial) => initial.toUpperCase());

export function showAbout({ manifest, warnings }) {
  const zone = manifest.timezone;
  document.title = `${cityName(manifest)}: wayscore`;
  fill(byId("city"), cityName(manifest));
  // The warnings scroll away, but the header stays.
  fill(byId("age"), recordsUpTo(manifest), faults(manifest));

  const rest = warnings.slice(SHOWN_WARNINGS);
  fill(
    byId("warnings"),
    warnings.slice(0, SHOWN_WARNINGS).map(warning),
    rest.length > 0 &&
      element("details", element("summary", `${rest.length} more`), rest.map(warning)),
  );
  fill(
    byId("data-panel"),
    element("p", `Scored as of ${day(manifest.as_of, zone)}, ${ago(manifest.as_of)}.`),
    element("p.soft", `Version ${manifest.version}, by wayscore ${manifest.wayscore_version}`),
    Object.entries(manifest.sources).map(([name, about]) => source(name, about, zone)),
    source("The map", manifest.map, zone),
    element("h2", "Attribution"),
    manifest.attribution.map((credit) => element("p.soft", credit)),
  );
}
