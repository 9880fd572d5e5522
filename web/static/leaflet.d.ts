// For tsc. The server takes leaflet.js from the package XStatic-Leaflet.
export * from "leaflet";
