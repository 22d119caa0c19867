// Numbers and dates, as people say them.

const DAY_MS = 86_400_000;

export const count = (number) => Math.round(number).toLocaleString("en");

export const figure = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });

/** Cut, not rounded, so that 6.97 does not read as the class that begins at 7. */
export const points = (number, digits = 1) =>
  (Math.floor(number * 10 ** digits + 1e-9) / 10 ** digits).toFixed(digits);

export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${count(share * 100)}%`);

/** A line never breaks before the unit. */
export const distance = (metres) =>
  metres < 999.5 ? `${count(metres)}\u00a0m` : `${(metres / 1000).toFixed(2)}\u00a0km`;

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 59.5) return `${count(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** As exact as a walker can use: 7 m, 120 m, 1.9 km. */
export function roughDistance(metres) {
  if (metres >= 995) return `${(metres / 1000).toFixed(1)}\u00a0km`;
  return `${metres < 20 ? Math.max(Math.round(metres), 1) : Math.round(metres / 10) * 10}\u00a0m`;
}

export const minutes = (seconds) => Math.max(Math.round(seconds / 60), 1);

export const tripTime = (seconds) => duration(minutes(seconds) * 60);

export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const day = (moment, timeZone) =>
  new Date(moment).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone });

export function ago(moment) {
  const days = Math.floor((Date.now() - new Date(moment)) / DAY_MS);
  const [size, unit] = days > 730 ? [365.25, "year"] : days > 60 ? [30.4, "month"] : [1, "day"];
  return days === 0
    ? "under a day ago"
    : new Intl.RelativeTimeFormat("en").format(-Math.floor(days / size), unit);
}

export const riskUnit = ({ riskUnits }, isPerWalker) =>
  riskUnits[isPerWalker ? "perWalker" : "plain"];

/** A language is named in its own words, so that those who need it can find it. */
export const languageName = (tag) => new Intl.DisplayNames(tag, { type: "language" }).of(tag);

export const plain = (name) => name.replaceAll("_", " ");
