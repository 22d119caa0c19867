// Changes: the streets whose safety moved since an earlier version.

import { get } from "../api.js";
import { element, fill, warning } from "../dom.js";
import { timeShown } from "../street/street.js";
import { count, counted, day, points } from "../words.js";
import { overlayOf } from "./overlay.js";

const PATIENCE_MS = 120_000;
const ONLY_VERSION =
  "There is no earlier version to compare with yet. Each time the scores are published again, " +
  "the version before is kept, and the streets that got better or worse will show here.";
const CLASSES = {
  muchWorse: { colour: "#d0218a", label: "Much worse" },
  worse: { colour: "#e58fc6", label: "A little worse" },
  better: { colour: "#7fbf4d", label: "A little better" },
  muchBetter: { colour: "#23893a", label: "Much better" },
};
const OF_THE_CITY = {
  rose: "Across the city, incidents have come faster than chance would explain.",
  fell: "Across the city, incidents have come more slowly than chance would explain.",
  noise: "Across the city, the pace of incidents has changed no more than it might by chance.",
  untested: "The two share no source of incidents, so nothing could be tested against chance.",
};
const OF_A_STREET = {
  rose: "More than chance would explain.",
  fell: "More than chance would explain.",
  noise: "This could be chance.",
  untested: "Not tested against chance.",
  "not comparable": "The versions are not comparable here.",
};

function headline({ compared, better, worse, period }) {
  const when = period === "night" ? "At night" : "By day";
  if (!compared) return "No street can be compared: the versions have different maps or scales.";
  if (!better && !worse) return `${when}, no street's safety has moved noticeably.`;
  return (
    `${when}, ${count(worse)} of ${counted(compared, "street section")} got worse, ` +
    `and ${count(better)} got better.`
  );
}

function caveats({ verdict, notes, better, worse }) {
  if (verdict === "not comparable") {
    return warning(
      `These versions are not comparable. The newer one differs: ${notes}. ` +
        "Scores may have moved where nothing has changed in the street.",
    );
  }
  return [
    element("p", OF_THE_CITY[verdict], notes && ` A note on the newer version: ${notes}.`),
    better + worse > 0 &&
      element("p.soft", "A few incidents can move a street's score, so one change may be chance."),
  ];
}

function smallPrint({ drawn, better, worse, points: { least, much } }) {
  return element(
    "p.soft",
    `A street is drawn if its safety moved by ${least} points or more, and "much" is ${much}. `,
    drawn < better + worse && `Only the ${count(drawn)} largest changes are drawn. `,
    "Scores run from 0 to 15, and higher is better.",
  );
}

export class Changes {
  title = "What changed";
  #select = element("select");
  #since = "";

  constructor(map, setup, onEdit) {
    Object.assign(this, { map, setup });
    this.form = element("div", element("label.analysis-since", "Since", this.#select));
    this.#offer([]);
    this.#select.addEventListener("change", () => {
      this.#since = this.#select.value;
      onEdit();
    });
  }

  get state() {
    return { since: this.#since };
  }

  set state({ since = "" }) {
    this.#since = since;
  }

  async ask(conditions, signal) {
    const { mode } = conditions;
    const options = { signal, patienceMs: PATIENCE_MS };
    const versions = await get("page/versions", { mode }, options);
    this.#offer(versions);
    if (!versions.length) return { content: element("p", ONLY_VERSION) };
    const since = this.#select.value;
    const query = { mode, since, at: timeShown(conditions) };
    const changes = await get("page/changes", query, options);
    const layers = Object.entries(CLASSES).map(([name, shade]) => ({
      ...shade,
      geometry: changes.lines[name],
    }));
    const isGone = this.#since && this.#since !== since;
    return {
      content: [
        isGone && warning("That version is no longer kept, so the last one before this is shown."),
        element("p.analysis-summary", headline(changes)),
        caveats(changes),
        changes.largest.length > 0 && [
          element("h3", "The largest changes"),
          element("ul.analysis-changes", changes.largest.map((one) => this.#item(one))),
        ],
        changes.compared > 0 && smallPrint(changes),
      ],
      overlay: changes.drawn ? overlayOf(layers) : null,
    };
  }

  /** Versions of one day are told apart by their names. */
  #offer(versions) {
    const days = versions.map(({ asOf }) => day(asOf, this.setup.manifest.timezone));
    const option = ({ version }, number) => {
      const isShared = days.indexOf(days[number]) !== days.lastIndexOf(days[number]);
      const label = isShared ? `${days[number]} (${version})` : days[number];
      return new Option(label, version, false, version === this.#since);
    };
    fill(this.#select, versions.map(option)).parentElement.hidden = !versions.length;
  }

  #item({ name, before, after, cause, verdict, line }) {
    const isWorse = after < before;
    const because = `${isWorse ? "more" : "less"} risk from “${cause}”`;
    const button = element(
      "button",
      element("b", name ?? "An unnamed way"),
      element(
        isWorse ? "span.worse" : "span.better",
        `${isWorse ? "Worse" : "Better"}: ${points(before)} to ${points(after)}`,
      ),
      element("span.soft", `Main cause: ${because}. ${OF_A_STREET[verdict]}`),
    );
    button.addEventListener("click", () => this.map.reveal(line.coordinates));
    return element("li", button);
  }
}
