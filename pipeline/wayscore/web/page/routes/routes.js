// A trip's routes: their cards and lines, the one that is picked, and following it.

import { element, fill } from "../dom.js";
import { counted } from "../words.js";
import { awaitedCard, card } from "./cards.js";
import { cautionMarks } from "./cautions.js";
import { isAsBefore } from "./choices.js";
import { details } from "./details.js";
import { Follower } from "./follower.js";
import { Found } from "./found.js";
import { OthersButton } from "./others.js";

const TRIP = ["from", "to", "mode", "objective", "algorithm"];
const NEWS = "There is newer information about this trip.";
const COORDINATES = /^-?[\d.]+\s*,\s*-?[\d.]+$/;

const agree = (query, other, names = Object.keys(query)) =>
  names.every((name) => query[name] === other?.[name]);

export class Routes {
  #found = null; // what is shown
  #coming = null; // what is to replace it
  #pickedId = "";
  #lastQuery = null;
  #follower = null;
  #findAgain = null;
  #unfolded = new Set();
  #status = Object.assign(element("p.route-status"), { role: "status" });
  #cards = Object.assign(element("div.route-cards"), { role: "radiogroup", ariaLabel: "Routes" });
  #others = new OthersButton(() => this.#findOthers());
  #details = element("div.route-details");
  #overview = element("div.routes", this.#cards, this.#others.element, this.#details);

  constructor(region, map, setup, { onPick, onSteps }) {
    Object.assign(this, { region, map, setup, onPick, onSteps });
    map.addEventListener("route", ({ id }) => {
      this.#pick(id);
      this.#pickedCard.scrollIntoView({ block: "nearest" });
    });
  }

  /** Empty until the user picks. `find` forgets it for a new trip, unless it was just set. */
  get picked() {
    return this.#pickedId;
  }

  set picked(id) {
    this.#pickedId = id ?? "";
    this.#lastQuery = null;
  }

  /** The same query again, as for a new version, leaves a route that is being followed alone. */
  async find(query, { keepView = false }, onAnswer, onRefusal) {
    const isRepeat = agree(query, this.#found?.query);
    if (isRepeat && this.#follower) {
      this.#findAgain = () => this.find(query, { keepView: false }, onAnswer, onRefusal);
      return this.#checkFollowed();
    }
    if (!agree(query, this.#lastQuery ?? query, TRIP)) this.#pickedId = "";
    this.#lastQuery = query;
    this.#coming?.forget();
    if (!isRepeat) this.#showSearching();

    const found = (this.#coming = new Found(query));
    const refusal = await found.begin(this.#pickedId, () => this.#update()).catch((error) => error);
    if (found.isForgotten) return;
    if (refusal) {
      if (!this.#follower) this.clear();
      return onRefusal(refusal);
    }
    if (this.#follower) {
      found.forget();
      return this.find(query, { keepView }, onAnswer, onRefusal);
    }
    this.#found?.forget();
    [this.#found, this.#coming] = [found, null];
    if (!this.#overview.isConnected) this.region.append(this.#overview);
    this.#update();
    this.#pinNamedEnds();
    onAnswer({ period: this.#route.period });
    if (!keepView) this.#revealAll();
  }

  clear() {
    this.#findAgain = null;
    if (this.#follower) this.#closeFollower();
    for (const found of [this.#found, this.#coming]) found?.forget();
    this.#found = this.#coming = null;
    fill(this.region);
    this.map.showRoutes([]);
    this.map.mark([]);
  }

  get #choice() {
    return this.#found.choice(this.#pickedId);
  }

  get #route() {
    return this.#choice.route;
  }

  get #pickedCard() {
    return this.#cards.querySelector(`[data-ids~="${this.#route.id}"]`);
  }

  #showSearching() {
    this.clear();
    fill(this.region, fill(this.#status, "Finding routes…"));
  }

  #update() {
    if (this.#follower) return;
    const { choices, awaited } = this.#found;
    const focused = this.#cards.contains(document.activeElement) && document.activeElement.tagName;
    const waiting = (id) => awaited.has(id) && awaitedCard(id, awaited.get(id));
    const cardOf = (choice) =>
      card(choice, choices, this.setup, {
        onPick: () => this.#pick(choice.route.id),
        onStart: () => this.#follow(0),
      });
    fill(this.#cards, waiting("custom"), choices.map(cardOf), waiting("easiest"));
    fill(this.#status, `${counted(choices.length, "route")} for the ${this.#route.period}`);
    this.#others.show(this.#found);
    this.#showPicked();
    if (focused) this.#pickedCard.querySelector(focused).focus({ preventScroll: true });
  }

  #findOthers() {
    this.#pick(this.#route.id);
    this.#found.add("other");
    this.#others.show(this.#found);
  }

  #pick(id) {
    this.#pickedId = id;
    this.#showPicked();
    this.onPick();
  }

  #showPicked() {
    const { map, setup } = this;
    const { query, choices } = this.#found;
    const onFollow = (index) => this.#follow(index);
    this.#pickedCard.querySelector("input").checked = true;
    const context = { query, setup, map, unfolded: this.#unfolded, onFollow };
    fill(this.#details, details(this.#route, context));
    this.#drawLines(choices);
    map.mark(cautionMarks(this.#route, setup));
  }

  #drawLines(choices) {
    const picked = this.#route.id;
    const line = ({ route: { id, geometry } }) => ({ id, geometry, isPicked: id === picked });
    this.map.showRoutes(choices.map(line));
  }

  #pinNamedEnds() {
    const line = this.#route.geometry.coordinates;
    for (const [end, point] of Object.entries({ from: line[0], to: line.at(-1) })) {
      if (!COORDINATES.test(this.#found.query[end])) this.map.pin(end, point);
    }
  }

  #revealAll() {
    this.map.reveal(this.#found.choices.flatMap(({ route }) => route.geometry.coordinates));
  }

  #follow(index) {
    this.#pick(this.#route.id);
    const language = this.#found.query.language || "en";
    this.#follower = new Follower(this.#route, language, this.map, this.setup, () => this.#stop());
    this.#drawLines([this.#choice]);
    fill(this.region, this.#follower.element);
    this.onSteps(true);
    this.#follower.show(index);
    this.#follower.element.focus();
  }

  async #checkFollowed() {
    const follower = this.#follower;
    const { route } = follower;
    try {
      const routes = await this.#found.ask(route.id);
      if (!routes.some((now) => isAsBefore(now, route))) follower.tell(NEWS);
    } catch ({ message }) {
      follower.tell(`This route could not be checked again: ${message}`);
    }
  }

  #closeFollower() {
    this.#follower.close();
    this.#follower = null;
    this.onSteps(false);
  }

  #stop() {
    const findAgain = this.#findAgain;
    this.#findAgain = null;
    fill(this.region, this.#status, this.#overview);
    this.#closeFollower();
    this.#update();
    this.#pickedCard.querySelector("input").focus();
    this.#revealAll();
    findAgain?.();
  }
}
