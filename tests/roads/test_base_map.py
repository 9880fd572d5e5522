"""The streets under the routes, from small maps of our own."""

import math

import pytest
from map_support import osm_text, town_text

from fuzzyvrp import InputError
from fuzzyvrp.roads import base_map, base_map_extract
from fuzzyvrp.roads.base_map import Bounds, excerpt_of
from fuzzyvrp.roads.base_map_cache import base_map_for
from fuzzyvrp.roads.base_map_extract import read_base_map

POINTS = {"a": (9.00, 47.00), "b": (9.01, 47.00), "c": (9.01, 47.01), "d": (9.00, 47.01), "far": (10, 48)}
POINTS |= {"farther": (10.01, 48)}
WAYS = [
    (["c", "d"], {"highway": "footway"}),
    (["b", "c"], {"highway": "residential", "name": "Mühleweg"}),
    (["a", "b"], {"highway": "primary", "name": "High Street"}),
    (["far", "farther"], {"highway": "primary", "name": "Elsewhere"}),
    (["a", "c"], {"highway": "proposed"}),
    (["d", "a"], {}),
]
TOWNS = {"a": {"place": "hamlet", "name": "Hof"}, "c": {"place": "town", "name": "Oberstadt"}, "d": {"place": "town"}}
HERE = Bounds(8.99, 46.99, 9.02, 47.02)


@pytest.fixture
def extract(tmp_path, monkeypatch):
    monkeypatch.setenv("FUZZYVRP_CACHE", str(tmp_path / "cache"))
    path = tmp_path / "map.osm"
    path.write_text(osm_text(POINTS, WAYS, TOWNS, [([5], {"natural": "water"})]), encoding="utf-8")
    return path


def pixels_of(name, zoom):
    """By the formula for the numbers of tiles, from the corner of `HERE`."""

    def in_world(longitude, latitude):
        angle = math.radians(latitude)
        y = (1 - math.log(math.tan(angle) + 1 / math.cos(angle)) / math.pi) / 2
        return 256 * 2**zoom * (longitude + 180) / 360, 256 * 2**zoom * y

    (x, y), (left, top) = in_world(*POINTS[name]), in_world(HERE.west, HERE.north)
    return [x - left, y - top]


def test_lines_and_towns_lie_where_tiles_would_have_them(extract):
    excerpt = excerpt_of(base_map_for(extract), HERE, 16)
    expected = [("main", "High Street", "ab"), ("shore", "", "da"), ("street", "Mühleweg", "bc"), ("path", "", "cd")]
    assert [(line.kind, line.name) for line in excerpt.lines] == [(kind, name) for kind, name, _ in expected]
    for line, (*_, (first, last)) in zip(excerpt.lines, expected, strict=True):
        assert line.points == pytest.approx(pixels_of(first, 16) + pixels_of(last, 16), abs=0.6)
    assert [town.name for town in excerpt.towns] == ["Oberstadt", "Hof"]
    assert [excerpt.towns[0].x, excerpt.towns[0].y] == pytest.approx(pixels_of("c", 16), abs=0.6)
    assert excerpt.extent == [[47, 9], [48, 10.01]]


def test_from_afar_only_the_large_is_seen(extract):
    excerpt = excerpt_of(base_map_for(extract), HERE, 10)
    assert [line.kind for line in excerpt.lines] == ["main", "shore"]
    assert [town.name for town in excerpt.towns] == ["Oberstadt"]
    assert excerpt_of(base_map_for(extract), Bounds(0, 0, 1, 1), 16).lines == []


def test_a_large_extract_loses_its_least_important_kinds(extract):
    kinds = {most: [line.kind for line in excerpt_of(read_base_map(extract, most), HERE, 16).lines] for most in (9, 5)}
    assert kinds == {9: ["main", "shore", "street"], 5: ["main"]}


def test_an_excerpt_is_bounded(extract, monkeypatch):
    extract.write_text(town_text())
    whole = excerpt_of(base_map_for(extract), HERE, 16).lines
    monkeypatch.setattr(base_map, "MOST_SHOWN_POINTS", 100)
    assert sum(len(line.points) for line in whole) == 2 * 802
    assert excerpt_of(base_map_for(extract), HERE, 16).lines == whole[:5]


def test_a_way_is_cut_where_the_extract_lacks_its_nodes(extract):
    text = osm_text(POINTS, [(["a", "b", "far", "c", "d"], {"highway": "primary"})])
    extract.write_text("\n".join(line for line in text.splitlines() if '<node id="5"' not in line))
    assert [len(line.points) for line in excerpt_of(base_map_for(extract), HERE, 16).lines] == [4, 4]


def test_a_map_with_nothing_to_draw(extract):
    extract.write_text(osm_text(POINTS, []))
    excerpt = excerpt_of(base_map_for(extract), HERE, 16)
    assert (excerpt.lines, excerpt.towns, excerpt.extent) == ([], [], [])


def test_it_is_read_once_and_again_if_the_cache_is_damaged(extract, monkeypatch):
    readings = []
    monkeypatch.setattr(base_map_extract, "read_base_map", lambda path: readings.append(path) or read_base_map(path))
    first = excerpt_of(base_map_for(extract), HERE, 16)
    assert (excerpt_of(base_map_for(extract), HERE, 16), len(readings)) == (first, 1)
    (kept,) = extract.parent.glob("cache/roads/*/map.npz")
    kept.write_bytes(bytes(kept.stat().st_size))
    assert (excerpt_of(base_map_for(extract), HERE, 16), len(readings)) == (first, 2)


def test_a_damaged_map_is_named_and_leaves_nothing_behind(extract):
    extract.write_bytes(extract.read_bytes()[:-40])
    with pytest.raises(InputError, match=r"map\.osm: its streets cannot be read"):
        base_map_for(extract)
    assert [path for path in extract.parent.glob("cache/roads/*") if path.is_dir()] == []
