// The map, and all that is drawn on it.

import { element } from "../dom.js";
import { pointText } from "../places.js";
import { Hover } from "./hover.js";
import { addLettering } from "./lettering.js";
import { showOverlayKey } from "./key.js";
import { crossesAntimeridian, lonNear, shapeNear, unwrapBounds } from "./longitudes.js";
import { routeAt, streetAt } from "./picking.js";
import { mapStyle } from "./style.js";

const LETTERS = { from: "A", to: "B" };
const REACH_PX = { mouse: 8, finger: 22 };
const LEAST_ROOM_PX = 60;
const MARGIN_PX = { top: 95, right: 60, bottom: 50, left: 40 };

const asText = ({ lat, lng }) => pointText(lat, lonNear(lng, 0));
const asFeatures = (line) => (line ? [{ geometry: line }] : []);

/**
 * Emits "pick" with a `point` as text and an `edgeId`, "route" with an `id`, "drag" with an `end`
 * and a `point`, "move" and "fault". A point near a street is moved onto it. `edgeId` is null if
 * there is no street, or if the view is so wide that streets are not drawn one by one.
 */
export class CityMap extends EventTarget {
  #map;
  #hover;
  #drawing = null;
  #shapes = { routes: [], street: [], step: [], overlay: [] };
  #pins = {};
  #marks = [];
  #inset = 0;
  #isReady = false;

  constructor(container, { bounds, openingView }, view) {
    super();
    const map = new maplibregl.Map({
      container,
      style: { version: 8, sources: {}, layers: [] },
      ...(view ?? { bounds: unwrapBounds(openingView), fitBoundsOptions: { padding: 20 } }),
      maxZoom: 20,
      maxPitch: 0,
      attributionControl: { compact: false },
      dragRotate: false,
      renderWorldCopies: crossesAntimeridian(bounds), // or the map would end in mid-town
      locale: { "Map.Title": "Map. The arrows pan, and Enter picks the centre." },
    });
    this.#map = map;
    map.keyboard.disableRotation();
    map.touchZoomRotate.disableRotation();
    map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
    map.addControl(new maplibregl.ScaleControl(), "bottom-right");
    addLettering(map);
    this.#hover = new Hover(map, REACH_PX.mouse);
    this.#listen(container);
  }

  get view() {
    return { center: this.#map.getCenter().wrap(), zoom: this.#map.getZoom() };
  }

  set view(view) {
    this.#map.jumpTo(view);
  }

  /** How many pixels of the map are covered. The legend, beside it, keeps clear of them too. */
  set inset({ bottom }) {
    this.#inset = bottom;
    this.#map.getContainer().parentElement.style.setProperty("--covered", `${bottom}px`);
  }

  /** `drawing` has the `setup`, the `mode`, the `theme` and the legend's `look`. */
  draw(drawing) {
    this.#drawing = drawing;
    this.#hover.colouring = drawing.setup.colourings[drawing.look.colour];
    this.#redraw();
  }

  showRoutes(routes) {
    const features = routes.map(({ geometry, id, isPicked }) => ({
      geometry,
      properties: { id, isPicked: Boolean(isPicked) },
    }));
    this.#show("routes", features);
  }

  showStreet(line) {
    this.#show("street", asFeatures(line));
  }

  showStep(line) {
    this.#show("step", asFeatures(line));
  }

  /** Each feature has a `colour`, and perhaps a `title`. `legend` lists `{colour, label}`. */
  showOverlay(overlay) {
    this.#show("overlay", overlay?.features.features ?? []);
    showOverlayKey(this.#map.getContainer(), overlay?.legend ?? []);
  }

  pin(end, lonLat) {
    const pin = (this.#pins[end] ??= this.#newPin(end));
    if (!lonLat) return void pin.remove();
    pin.setLngLat(lonLat).addTo(this.#map);
    const ariaLabel = end === "from" ? "Start" : "Destination";
    Object.assign(pin.getElement(), { role: "img", ariaLabel });
  }

  /** Replaces the marks of caution. Each has a `lat`, a `lon` and a `title`. */
  mark(cautions) {
    for (const mark of this.#marks) mark.remove();
    this.#marks = cautions.map(({ lat, lon, title }) => {
      const sign = Object.assign(element("div.caution", "!"), { title, role: "img" });
      const mark = new maplibregl.Marker({ element: sign, anchor: "bottom-left" });
      mark.setLngLat([lon, lat]).addTo(this.#map);
      sign.ariaLabel = title; // MapLibre gives every marker the same label as it adds it.
      return mark;
    });
  }

  /** The view stays if its uncovered part already holds the points, and they are not lost in it. */
  reveal(lonLats) {
    const map = this.#map;
    const points = this.#unwrap({ coordinates: lonLats }).coordinates;
    const bounds = points.reduce((all, point) => all.extend(point), new maplibregl.LngLatBounds());
    const { clientWidth: width, clientHeight: height } = map.getContainer();
    const bottom = Math.min(MARGIN_PX.bottom + this.#inset, height - MARGIN_PX.top - LEAST_ROOM_PX);
    const padding = { ...MARGIN_PX, bottom: Math.max(bottom, 0) };
    const options = { padding, maxZoom: 16.5, duration: 500 };
    const isInView = points
      .map((point) => map.project(point))
      .every(({ x, y }) => x > 0 && x < width && y > padding.top && y < height - this.#inset);
    const isTiny = map.cameraForBounds(bounds, options)?.zoom > map.getZoom() + 1;
    if (!isInView || isTiny) map.fitBounds(bounds, options);
  }

  lookAt(lonLat) {
    const zoom = Math.max(this.#map.getZoom(), 17);
    this.#map.easeTo({ center: lonLat, zoom, offset: [0, -this.#inset / 2] });
  }

  #listen(container) {
    const map = this.#map;
    const canvas = map.getCanvas();
    let reach = REACH_PX.mouse;
    canvas.addEventListener("pointerdown", ({ pointerType }) => {
      reach = pointerType === "touch" ? REACH_PX.finger : REACH_PX.mouse;
    });
    map.on("click", ({ lngLat, originalEvent }) => {
      if (originalEvent.target !== canvas) return;
      const route = routeAt(map, lngLat, reach);
      if (route && !route.isPicked) this.#emit("route", { id: route.id });
      else this.#pick(lngLat, reach);
    });
    canvas.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.#pick(map.getCenter(), REACH_PX.finger);
    });
    map.once("load", () => {
      this.#isReady = true;
      this.#redraw();
    });
    map.on("moveend", () => this.#emit("move"));
    map.on("dataloading", () => (container.dataset.drawn = false));
    map.on("idle", () => (container.dataset.drawn = true));
    map.on("error", ({ sourceId }) => this.#emit("fault", { isBaseMap: sourceId === "base" }));
  }

  #pick(lngLat, reach) {
    const street = streetAt(this.#map, lngLat, reach);
    const point = asText(street?.nearest ?? lngLat);
    this.#emit("pick", { point, edgeId: street?.edge_id ?? null });
  }

  #show(name, features) {
    this.#shapes[name] = features.map(({ geometry, properties = {} }) => ({
      type: "Feature",
      geometry: this.#unwrap(geometry),
      properties,
    }));
    this.#redraw();
  }

  /** Puts a shape on the copy of the world that is in view, with no jump at longitude 180. */
  #unwrap(shape) {
    return this.#map.getRenderWorldCopies() ? shapeNear(shape, this.#map.getCenter().lng) : shape;
  }

  #newPin(end) {
    const sign = element("div.pin", LETTERS[end]);
    const pin = new maplibregl.Marker({ element: sign, draggable: true });
    pin.on("dragend", () => this.#emit("drag", { end, point: asText(pin.getLngLat()) }));
    return pin;
  }

  #emit(type, details) {
    this.dispatchEvent(Object.assign(new Event(type), details));
  }

  /** MapLibre compares the style with the last one, and changes only what differs. */
  #redraw() {
    if (!this.#isReady || !this.#drawing) return;
    this.#map.getContainer().dataset.drawn = false;
    this.#map.triggerRepaint();
    this.#map.setStyle(mapStyle(this.#drawing, this.#shapes));
  }
}
