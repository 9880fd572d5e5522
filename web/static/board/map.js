// The map of places and routes. It loads nothing from elsewhere until the user turns on a tile server's map.

import { make } from "../common/dom.js";
import * as leaflet from "../leaflet.js";
import { MapCanvas } from "./canvas.js";
import { drawLabels } from "./labels.js";
import { Marks } from "./marks.js";
import { MAP_CREDIT, Streets } from "./streets.js";
import { colourOf, dashesOf } from "./symbols.js";
import { isPast, nameOf, visitsIn } from "./view.js";

/** @import { Difference } from "./difference.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Matches } from "./search.js" */
/** @import { MapView, Place, Route } from "./view.js" */

/** @typedef {{signal: AbortSignal, server: {tiles?: string | null}}} MapScreen */
/** @typedef {{matches?: Matches | null, difference?: Difference | null}} Emphasis */

const LABELS_HEIGHT = 460; // The z-index, above the marks.
const MANY_PLACES = 300; // Beyond that, marks are smaller and lines thinner.
const LINE_STYLES = {
  plain: { weight: 3, opacity: 0.85 },
  crowded: { weight: 1.2, opacity: 0.55 },
  chosen: { weight: 4.5, opacity: 0.9 },
  faint: { weight: 1.5, opacity: 0.2 },
};
const FIT_MARGIN = 30; // Pixels around what is shown whole.
const REACH = 22; // Pixels around a mark in which a click or a finger chooses it.
const RIM = 0.03; // A stop that is chosen within this share of the edge is brought to the middle.
const NAME_ROOM = 110; // Pixels that the chosen stop's name may need to either side,
const NAME_GAP = 10; // and between it and the mark.
const CLOSEST_FIT = 16; // The zoom for a single place.
const WORLD_ZOOM = 2;

export class RouteMap {
  /** @type {leaflet.Map | null} */
  leaflet = null;
  /** @type {Marks | null} */
  #marks = null;
  /** @type {Streets | null} */
  #streets = null;
  /** @type {MapCanvas | null} */
  #labels = null;
  /** @type {MapView | null} */
  #view = null;
  /** @type {Map<number, {points: string, line: leaflet.Polyline, style?: leaflet.PathOptions}>} */
  #lines = new Map();
  #formerLines = leaflet.layerGroup();
  /** @type {leaflet.Tooltip | null} That of the chosen stop. */
  #name = null;
  /** @type {leaflet.TileLayer | null} */
  #tileLayer = null;
  /** @type {leaflet.LatLngTuple[]} The corners of the extract, which is shown where there is no place yet. */
  #extent = [];
  /** @type {leaflet.LatLngTuple[] | null} What is to fill the map in place of all places, also when its size changes. */
  #framed = null;
  #hasBeenMoved = false;
  /** @type {string | null} */
  #customer = null;

  /**
   * @param {MapScreen} screen
   * @param {(route: number | null, customer: string | null) => void} choose Called when the user picks either, or neither.
   */
  constructor(screen, choose = () => {}) {
    this.choose = choose;
    this.tiles = screen.server.tiles;
    this.canvas = make("div.canvas", { role: "region", "aria-label": "Map" });
    this.tileSwitch = make("input", { type: "checkbox", change: () => this.#switchTiles() });
    this.tileLabel = make("label.tick.button", {}, this.tileSwitch, "Street map");
    const showAll = make("button", { click: () => this.showAll() }, "Show all");
    this.buttons = make("div.buttons", {}, this.tileLabel, showAll);
    this.element = make("div.map", { hidden: true }, this.canvas, this.buttons);
    const watcher = new ResizeObserver(() => this.#resized());
    watcher.observe(this.canvas);
    for (const kind of ["pointerdown", "wheel", "keydown"]) {
      this.canvas.addEventListener(kind, () => this.holdStill(), { passive: true, capture: true });
    }
    screen.signal.addEventListener("abort", () => {
      watcher.disconnect();
      this.#remove();
    });
  }

  /**
   * It stays hidden if no place has coordinates, unless it is to `showAnyway`.
   * @param {MapView} view
   */
  draw(view, isNew = false, showAnyway = false) {
    this.take(view, isNew, showAnyway);
    this.select(null, null);
  }

  /**
   * As `draw`, but the marks wait for the `select` that follows.
   * @param {MapView} view
   */
  take(view, isNew = false, showAnyway = false) {
    this.#view = view;
    this.element.hidden = !showAnyway && !view.places.some(pointOf);
    if (this.element.hidden) {
      this.#remove();
      return;
    }
    const map = this.leaflet && !isNew ? this.leaflet : this.#begin(view);
    this.element.classList.toggle("crowded", view.places.length > MANY_PLACES);
    this.#drawLines(map, view.routes);
  }

  /**
   * Bring out a route and a customer, or else what a search has found, or else what differs from another view.
   * @param {number | null} route
   * @param {string | null} customer
   * @param {Emphasis} emphasis
   */
  select(route, customer, { matches, difference } = {}) {
    if (!this.leaflet || !this.#view) {
      return;
    }
    const routes = route ? new Set([route]) : (matches?.routes ?? difference?.routes);
    this.#styleLines(route, routes);
    this.#lines.get(route ?? 0)?.line.bringToFront();
    this.#formerLines.clearLayers();
    for (const former of difference?.former ?? []) {
      const style = { color: colourOf(former.number), weight: 2.5, dashArray: "2 7", className: "former", interactive: false };
      this.#formerLines.addLayer(leaflet.polyline(lineOf(former), style));
    }
    this.#marks?.draw(marksOf(this.#view, { route, customer, routes, matches, difference }), routes !== undefined);
    this.#showName(this.leaflet, customer);
    this.#drawLabels();
  }

  showAll() {
    this.#frame(null);
  }

  /** @param {Route} route It fills the map. */
  showRoute(route) {
    this.#frame(lineOf(route));
  }

  /** @param {Difference} difference The stops that it moves fill the map with the depots, or else its routes do. */
  showChanges({ moved, former }) {
    const places = this.#view?.places.filter((place) => place.is_depot || moved.has(place.id)) ?? [];
    this.#frame(moved.size ? pointsAt(places) : former.flatMap(lineOf));
  }

  /** @param {Set<string>} customers The map moves only if one of them is out of sight. */
  bringIntoSight(customers) {
    const points = pointsAt(this.#view?.places.filter((place) => customers.has(place.id) && !place.is_depot) ?? []);
    if (points.some((point) => !this.leaflet?.getBounds().contains(point))) {
      this.#frame(points);
    }
  }

  /** Keep what is shown when the map's size changes, and do not fit it to the places again. */
  holdStill() {
    this.#hasBeenMoved = true;
  }

  /** @param {MapView} view */
  #begin(view) {
    this.#remove();
    const flat = view.geographic ? {} : { crs: leaflet.CRS.Simple, minZoom: -20 };
    const still = { zoomAnimation: false, fadeAnimation: false }; // An animation would outlive a map that is removed.
    const map = leaflet.map(this.canvas, { zoomSnap: 0.25, maxZoom: 19, center: [0, 0], zoom: WORLD_ZOOM, ...still, ...flat });
    this.leaflet = map;
    map.attributionControl.setPrefix(false).addAttribution(view.credit && MAP_CREDIT);
    this.showAll();
    this.#marks = new Marks(map);
    this.#labels = new MapCanvas(map, "labels", LABELS_HEIGHT);
    this.#formerLines.addTo(map);
    map.on("click", (event) => this.#clicked(event, null));
    if (view.geographic) {
      const query = view.plan ? `plan=${view.plan}` : (view.streets ?? "");
      this.#streets = new Streets(map, query, (extent) => this.#streetsArrived(extent));
      leaflet.control.scale({ imperial: false }).addTo(map);
    }
    map.on("zoom moveend", () => this.#drawLabels()); // After the streets, whose names it writes.
    this.tileLabel.hidden = !(this.tiles && view.geographic);
    this.#switchTiles();
    return map;
  }

  #remove() {
    this.leaflet?.remove();
    this.leaflet = this.#streets = this.#labels = null;
    this.#extent = [];
    this.#lines.clear();
  }

  /** @param {leaflet.LatLngTuple[]} extent */
  #streetsArrived(extent) {
    if (!this.#extent.length) {
      this.#extent = extent;
      this.#refit();
    }
    this.#drawLabels();
  }

  /** Tiles have their own names of towns and streets. */
  #drawLabels() {
    if (this.leaflet && this.#labels && this.#marks) {
      const hasOwnStreets = this.#streets && !this.element.classList.contains("tiled");
      const { lines = [], towns = [] } = (hasOwnStreets && this.#streets?.shown) || {};
      drawLabels(this.#labels.cleared(), { lines, towns, spots: this.#marks.spots() }, this.leaflet.getSize());
    }
  }

  /** @param {leaflet.LatLngTuple[] | null} points */
  #frame(points) {
    this.#framed = points;
    this.#hasBeenMoved = false;
    this.#refit();
  }

  #resized() {
    this.leaflet?.invalidateSize({ animate: false });
    this.#refit();
  }

  #refit() {
    const points = [this.#framed, pointsAt(this.#view?.places ?? []), this.#extent].find((some) => some?.length);
    if (points && !this.#hasBeenMoved) {
      this.leaflet?.fitBounds(points, { padding: [FIT_MARGIN, FIT_MARGIN], maxZoom: CLOSEST_FIT, animate: false });
    }
  }

  #switchTiles() {
    const isOn = this.tileSwitch.checked && !this.tileLabel.hidden;
    this.element.classList.toggle("tiled", isOn);
    this.#tileLayer?.remove();
    if (isOn && this.tiles && this.leaflet) {
      this.#tileLayer = leaflet.tileLayer(this.tiles, { maxZoom: 19, referrerPolicy: "origin", attribution: MAP_CREDIT });
      this.#tileLayer.addTo(this.leaflet);
    }
    this.#drawLabels();
  }

  /**
   * @param {number | null} chosen
   * @param {Set<number>} [inFront] If there are any, the others are faint.
   */
  #styleLines(chosen, inFront) {
    const usual = this.element.classList.contains("crowded") && !inFront ? LINE_STYLES.crowded : LINE_STYLES.plain;
    for (const [number, drawn] of this.#lines) {
      const ofOthers = inFront && !inFront.has(number) ? LINE_STYLES.faint : usual;
      const style = number === chosen ? LINE_STYLES.chosen : ofOthers;
      if (style !== drawn.style) {
        drawn.line.setStyle({ ...style, dashArray: style === LINE_STYLES.plain ? dashesOf(number) : "" });
        drawn.style = style;
      }
    }
  }

  /**
   * Only a line that has changed is drawn anew.
   * @param {leaflet.Map} map
   * @param {Route[]} routes
   */
  #drawLines(map, routes) {
    const former = this.#lines;
    this.#lines = new Map();
    for (const route of routes) {
      const points = JSON.stringify(route.line);
      const old = former.get(route.number);
      if (old?.points === points) {
        former.delete(route.number);
        this.#lines.set(route.number, old);
      } else {
        const line = leaflet.polyline(lineOf(route), { color: colourOf(route.number), bubblingMouseEvents: false });
        line.on("click", (event) => this.#clicked(event, route.number));
        this.#lines.set(route.number, { points, line: line.addTo(map) });
      }
    }
    former.forEach(({ line }) => line.remove());
  }

  /**
   * @param {leaflet.Map} map
   * @param {string | null} customer
   */
  #showName(map, customer) {
    const place = this.#view?.places.find((one) => one.id === customer && !one.is_depot);
    const point = place && pointOf(place);
    if (point && customer !== this.#customer && !map.getBounds().pad(-RIM).contains(point)) {
      this.holdStill();
      map.panTo(point, { animate: false });
    }
    this.#customer = customer;
    this.#name?.remove();
    if (point) {
      const label = make("span", {}, nameOf(place)); // Leaflet would take a string for HTML.
      const side = sideWithRoom(map.latLngToContainerPoint(point), map.getSize());
      this.#name = leaflet.tooltip({ ...side, opacity: 1, permanent: true }).setLatLng(point).setContent(label).addTo(map);
    }
  }

  /**
   * @param {leaflet.LeafletMouseEvent} event
   * @param {number | null} route That whose line was hit.
   */
  #clicked(event, route) {
    const mark = this.#marks?.nearest(event.layerPoint, route ? REACH / 2 : REACH);
    this.choose(mark ? (mark.route ?? null) : route, mark?.place.id ?? null);
  }
}

/**
 * The stops of the chosen `route` have their numbers, and those of the `routes` are in front.
 * @param {MapView} view
 * @param {Emphasis & {route: number | null, customer: string | null, routes?: Set<number>}} choice
 * @returns {Mark[]}
 */
function marksOf(view, { route, customer, routes, matches, difference }) {
  const visits = visitsIn(view.routes);
  return view.places.flatMap((place) => {
    const point = pointOf(place);
    if (!point || place.is_depot) {
      return point ? { place, point } : [];
    }
    const visit = visits.get(place.id);
    const own = visit?.route.number;
    return {
      place,
      point,
      route: own,
      isChosen: place.id === customer,
      number: own === route ? visit?.position : undefined,
      isRinged: Boolean(place.id === customer || place.partner === customer || matches?.customers.has(place.id) || difference?.moved.has(place.id)),
      isInFront: Boolean(routes?.has(own ?? 0)),
      isHollow: visit ? isPast(visit.stop) : view.routes.length > 0,
    };
  });
}

/**
 * Where a name stands, so that the map's edge does not cut it off.
 * @param {leaflet.Point} point
 * @param {leaflet.Point} size
 * @returns {leaflet.TooltipOptions}
 */
function sideWithRoom({ x, y }, size) {
  if (x < NAME_ROOM) {
    return { direction: "right", offset: [NAME_GAP, 0] };
  }
  if (x > size.x - NAME_ROOM) {
    return { direction: "left", offset: [-NAME_GAP, 0] };
  }
  return y < NAME_ROOM / 2 ? { direction: "bottom", offset: [0, NAME_GAP] } : { direction: "top", offset: [0, -NAME_GAP] };
}

/**
 * @param {Place} place
 * @returns {leaflet.LatLngTuple | null}
 */
function pointOf({ x, y }) {
  return x === null || y === null ? null : [y, x];
}

/** @param {Place[]} places */
function pointsAt(places) {
  return places.map(pointOf).filter((point) => point !== null);
}

/**
 * @param {Route} route
 * @returns {leaflet.LatLngTuple[]}
 */
function lineOf(route) {
  return route.line.flatMap(([x, y]) => (x === null || y === null ? [] : [[y, x]]));
}
