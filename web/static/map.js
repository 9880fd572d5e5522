// The map of places and routes. It loads nothing from elsewhere until the user turns on the street map.

import { make } from "./dom.js";
import * as leaflet from "./leaflet.js";

const COLOURS = ["#1565c0", "#c2410c", "#15803d", "#b91c1c", "#7e22ce", "#0e7490", "#a16207", "#be185d", "#4d7c0f", "#475569"];
const UNPLANNED = "#64748b";
const MANY_PLACES = 300;

export function colourOf(route) {
  return COLOURS[(route - 1) % COLOURS.length];
}

export function nameOf(place) {
  return place.name || place.id;
}

export class RouteMap {
  #map = null;
  #marks = new Map();
  #lines = new Map();

  /** `choose` is called with a route's number and perhaps a customer's id when the user picks one. */
  constructor(screen, choose = () => {}) {
    this.choose = choose;
    this.tiles = screen.server.tiles;
    this.canvas = make("div.canvas", { role: "region", "aria-label": "Map" });
    this.streets = make("input", { type: "checkbox", change: () => this.#showStreets() });
    this.toggle = make("label.tick.streets", {}, this.streets, "Street map");
    this.element = make("div.map", { hidden: true }, this.canvas, this.toggle);
    screen.signal.addEventListener("abort", () => this.#map?.remove());
  }

  draw(view, isNew = false) {
    const places = view.places.filter((place) => place.x !== null);
    this.element.hidden = !places.length;
    if (!places.length) {
      return;
    }
    if (isNew || !this.#map) {
      this.#begin(view, places);
    }
    this.layer.clearLayers();
    this.#marks.clear();
    this.#lines.clear();
    const routeOf = new Map(view.routes.flatMap((route) => route.stops.map((stop) => [stop.id, route.number])));
    view.routes.forEach((route) => this.#drawRoute(route));
    this.radius = places.length > MANY_PLACES ? 3.5 : 6;
    places.forEach((place) => this.#drawPlace(place, routeOf.get(place.id)));
  }

  /** Bring out one route, and one customer. Either may be missing. */
  select(route, customer) {
    for (const [number, line] of this.#lines) {
      line.setStyle({ weight: number === route ? 5 : 3, opacity: !route || number === route ? 0.9 : 0.2 });
    }
    this.#lines.get(route)?.bringToFront();
    for (const [id, mark] of this.#marks) {
      const opacity = !route || mark.options.route === route ? 1 : 0.35;
      mark.setStyle({ color: id === customer ? "#111827" : "#fff", weight: id === customer ? 3 : 1.5, fillOpacity: opacity });
      mark.setRadius(id === customer ? this.radius + 4 : this.radius);
      mark.closeTooltip();
      mark.bringToFront();
    }
    const mark = this.#marks.get(customer);
    if (mark) {
      this.#map.panInside(mark.getLatLng(), { padding: [40, 40], animate: false });
      mark.bringToFront().openTooltip();
    }
  }

  #begin(view, places) {
    this.#map?.remove();
    const flat = view.geographic ? {} : { crs: leaflet.CRS.Simple, minZoom: -20 };
    const still = { zoomAnimation: false, fadeAnimation: false }; // An animation would outlive a map that is removed.
    this.#map = leaflet.map(this.canvas, { zoomSnap: 0.25, maxZoom: 19, ...still, ...flat });
    this.#map.attributionControl.setPrefix(false).addAttribution(view.credit);
    const showAll = () => this.#map.fitBounds(places.map(pointOf), { padding: [24, 24], maxZoom: 16, animate: false });
    showAll();
    this.#map.on("resize", ({ oldSize, newSize }) => oldSize.x !== newSize.x && showAll()); // As when a phone is turned.
    this.layer = leaflet.layerGroup().addTo(this.#map);
    this.toggle.hidden = !(this.tiles && view.geographic);
    this.streetLayer = null;
    this.#showStreets();
  }

  #showStreets() {
    this.streetLayer?.remove();
    if (this.streets.checked && !this.toggle.hidden) {
      const options = { maxZoom: 19, referrerPolicy: "origin", attribution: "Map © OpenStreetMap contributors" };
      this.streetLayer = leaflet.tileLayer(this.tiles, options).addTo(this.#map);
    }
  }

  #drawRoute(route) {
    const points = route.line.filter(([x]) => x !== null).map(([x, y]) => [y, x]);
    const line = leaflet.polyline(points, { color: colourOf(route.number), weight: 3, opacity: 0.9 });
    line.on("click", () => this.choose(route.number));
    this.#lines.set(route.number, line.addTo(this.layer));
  }

  #drawPlace(place, route) {
    const label = make("span", {}, nameOf(place)); // Leaflet would take a string for HTML.
    if (place.is_depot) {
      const icon = leaflet.divIcon({ className: "depot", iconSize: [16, 16] });
      leaflet.marker(pointOf(place), { icon, keyboard: false }).bindTooltip(label).addTo(this.layer);
      return;
    }
    const fillColor = route ? colourOf(route) : UNPLANNED;
    const style = { route, fillColor, fillOpacity: 1, color: "#fff", weight: 1.5, radius: this.radius };
    const mark = leaflet.circleMarker(pointOf(place), style).bindTooltip(label, { direction: "top", offset: [0, -6] });
    mark.on("click", () => this.choose(route, place.id));
    this.#marks.set(place.id, mark.addTo(this.layer));
    mark.getElement().dataset.place = place.id;
  }
}

function pointOf(place) {
  return [place.y, place.x];
}
