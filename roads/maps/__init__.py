"""Roads from a map, by OSRM: embedded for a file, or over HTTP for a server."""
