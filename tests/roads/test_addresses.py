"""Addresses in small maps of our own, and in a real one where FUZZYVRP_DATA has it."""

import csv
import shutil
import sys
from math import cos, hypot, radians
from pathlib import Path

import pytest
from map_support import STREET, osm_text

from fuzzyvrp import InputError, InputWarning, read_instance
from fuzzyvrp.core.questions import questions_in
from fuzzyvrp.roads.addresses import address_text, cache, extract, find_addresses

KILOMETRE = 1 / 111.2  # In degrees of latitude.


class Map:
    """Places are kilometres east and north of 9°E 47°N."""

    def __init__(self):
        self.points, self.ways, self.node_tags, self.relations = {}, [], {}, []

    def node(self, x, y, tags=None):
        name = f"node {len(self.points)}"
        self.points[name] = round(9 + x * KILOMETRE / cos(radians(47)), 7), round(47 + y * KILOMETRE, 7)
        self.node_tags[name] = tags or {}
        return name

    def way(self, nodes, tags=None):
        self.ways.append((nodes, tags or {}))
        return len(self.ways) - 1

    def house(self, x, y, street, number, **others):
        tags = {"street": street, "housenumber": number, **others}
        return self.node(x, y, {f"addr:{key}": value for key, value in tags.items() if value})

    def road(self, name, start, end, tags=None):
        return self.way([self.node(*start), self.node(*end)], STREET | {"name": name} | (tags or {}))

    def square(self, x, y, half):
        corners = [self.node(x + dx * half, y + dy * half) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        return [*corners, corners[0]]

    def town(self, name, x, y, half, **tags):
        """A boundary of two ways."""
        ring = self.square(x, y, half)
        tags = {"type": "boundary", "boundary": "administrative", "admin_level": 8, "name": name} | tags
        self.relations.append(([self.way(ring[:3]), self.way(ring[:1:-1])], tags))

    def write(self, path):
        Path(path).write_text(osm_text(self.points, self.ways, self.node_tags, self.relations), "utf-8")
        return path


def lies_at(candidate, x, y):
    east = (candidate.lon - 9) / KILOMETRE * cos(radians(47))
    return hypot(east - x, (candidate.lat - 47) / KILOMETRE - y) < 0.005


def region():
    """Altdorf and Neudorf have boundaries, and adjoin. Further north, towns are known only from nodes or tags."""
    one = Map()
    one.town("Altdorf", 0, 0, 2, postal_code="1111")
    one.town("Neudorf (SG)", 4, 0, 2, postal_code="2222")
    one.town("Kanton Bergland", 0, 0, 9, admin_level=4)
    one.road("Hauptstraße", (-1, 0), (5, 0))
    for x, number in ((0, "12"), (0.1, "12a"), (0.2, "20"), (0.5, "31-35"), (0.7, "40;42"), (4, "12"), (4.5, "91")):
        one.house(x, 0.01, "Hauptstraße", number)
    one.house(0, 0.5, "Mühlgasse", "3")
    one.house(0, 1, "Bodastrasse", "13")
    one.house(0, 1.5, "Bödastrasse", "13")
    one.house(0.5, 1.5, "Bödastrasse", "15")
    one.house(1, 1, "Sankt-Martins-Ring", "2")
    one.house(1, -1, "Am Tor", "5")
    one.house(1, -1.5, "Straße des 17. Juni", "135")
    one.road("Leere Gasse", (-1, -1), (-1, -1.1))
    one.way(one.square(-1, 1, 0.02), {"building": "yes", "addr:street": "Wegweiser", "addr:housenumber": "1"})
    yard = {"type": "multipolygon", "addr:street": "Hofweg", "addr:housenumber": "2"}
    one.relations.append(([one.way(one.square(-1.5, 1, 0.05))], yard))
    one.node(5, 1.5, {"place": "hamlet", "name": "Oberhof"})
    one.house(5, 1.5, "", "7", place="Oberhof")

    for name, y in (("Springfield", 20), ("Shelbyville", 25)):
        one.node(0, y, {"place": "town", "name": name})
        one.house(0, y + 0.1, "Main Street", "12")
    one.house(1, 20, "North Main Street", "12", postcode="01105")
    one.house(1.2, 20, "North Main Street", "4")
    one.house(2, 20, "West 21st Street", "100")
    one.house(2, 21, "Saint John's Road", "8")
    one.house(2, 19, "Avenue D", "5")
    one.house(3, 20, "South Sherman Avenue", "9")
    ends = [one.house(x, 19, "", number) for x, number in ((0, "100"), (0.5, "110"))]
    one.way(ends, {"addr:interpolation": "even", "addr:street": "Elm Drive"})
    one.road("Long Road", (-1, 20), (-1, 25))
    one.house(-1, 20.5, "Long Road", "500")

    members = [one.house(x, 40, "", number) for x, number in ((0, "3"), (0.1, "3 bis"))]
    one.relations.append(
        (members, {"type": "associatedStreet", "name": "Rue de la Gare", "addr:city": "Saint-Étienne"})
    )
    one.house(0, 50, "Długa", "5/7", city="Łódź", postcode="90-001")
    one.house(0.1, 50, "Długa", "9")
    one.house(1, 50, "Aleja 3 Maja", "2")
    one.house(0, 60, "Via Giuseppe Verdi", "4", city="Forlì")
    one.house(0, 70, "Calle Mayor", "5", city="Alcalá")
    one.house(0, 80, "Kerkstraat", "10", city="Ede", postcode="6711 AB")
    one.house(0, 90, "建国路", "88", city="北京市")
    one.house(0, 100, "улица Ленина", "5А", city="Тверь")
    one.house(0, 110, "Atatürk Caddesi", "15", city="İzmir")
    one.house(0, 120, "High Street", "1", city="Leeds", postcode="LS1 4AB")
    one.house(0, 130, "Rue Haute - Hoogstraat", "6")
    one.road("Via Roma", (0, 140), (0.1, 140), {"name:de": "Romstraße"})
    one.house(0, 140, "Via Roma", "3")
    one.house(0, 150, "Dlouhá", "5/2")
    one.house(0.1, 150, "Dlouhá", "482/7")
    return one


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return region().write(tmp_path_factory.mktemp("map") / "region.osm")


SURE = {
    (0.1, 0.01): [
        *(
            "Hauptstr.12a,Altdorf",
            "HAUPTSTRASSE 12 A CH-1111 ALTDORF",
            "Haupt-Straße Nr. 12-a, 1111 Altdorf",
            "Hauptstrase 12a Altdorf",
        ),
        *("CH-1111 Altdorf, Hauptstr. 12a", "Bäckerei Korn, Hauptstr. 12a, 2. OG, Altdorf, Kanton Bergland, Schweiz"),
        *("Hauptstr. 12a (Hintereingang)\nAltdorf", "Hauptstr. 12a/3, 1111"),
    ],
    (0, 0.01): ["Hauptstr. 12, Altdorf", "Hauptstr. 12, 1111", "Hauptstr. 012 - 1111 Altdorf"],
    (4, 0.01): ["Hauptstr. 12, Neudorf", "Hauptstr. 12 2222 Neudorf SG", "Neudorf, Hauptstr. 12"],
    (0.5, 0.01): ["Hauptstr. 33, Altdorf", "Hauptstr. 31 - 35, Altdorf"],
    (0.7, 0.01): ["Hauptstr. 42, Altdorf", "Hauptstr. 40-42, Altdorf"],
    (0, 0.5): ["Muehlgasse 3", "MUHLGASSE 3", "Mühlg. 3", "Mu\u0308hlgasse\u00a03"],
    (0, 1.5): ["Bödastr. 13", "Boedastr. 13"],
    (1, 1): ["St. Martinsring 2"],
    (1, -1): ["Am Tor 5", "1111 Altdorf, Am Tor 5, Tor 2"],
    (1, -1.5): ["Str. des 17. Juni 135"],
    (-1, 1): ["Wegweiser 1"],
    (-1.5, 1): ["Hofweg 2, Altdorf"],
    (5, 1.5): ["Oberhof 7", "Oberhof 7, 2222 Neudorf"],
    (0, 20.1): ["12 Main St, Springfield", "Flat 2, 12 Main St. Springfield MA", "4/12 Main Street, Springfield"],
    (0, 25.1): ["12 Main St Apt 4, Shelbyville, USA", "12 Main St #4, Shelbyville"],
    (1, 20): ["12 N Main St", "12 N. Main St, Springfield, MA 01105-1234", "12 North Main Street, 1105"],
    (2, 20): ["100 W 21st St", "100 West 21 Street, 2nd floor"],
    (2, 21): ["8 St Johns Rd"],
    (0.2, 19): ["104 Elm Dr"],
    (-1, 20.5): ["500 Long Rd"],
    (0, 40): ["3 rue de la Gare", "3, r. Gare, 42000 ST ETIENNE CEDEX"],
    (0.1, 40): ["Rue de la Gare 3 bis", "3bis, Rue de la Gare"],
    (0, 50): ["ul. Długa 5/7", "Dluga 7, Lodz", "ulica Długa 5, 90-001 Łódź"],
    (0.1, 50): ["ul. Długa 9/12, Łódź", "Długa 9 m. 4"],
    (1, 50): ["al. 3 Maja 2"],
    (0, 60): ["V. Giuseppe Verdi, 4 - 47121 Forli (FC)"],
    (0, 70): ["C/ Mayor, 5, 3º B, Alcala", "Calle Mayor nº 5"],
    (0, 80): ["Kerkstr 10, 6711AB Ede", "Kerkstraat 10-2, 6711 AB"],
    (0, 90): ["北京市建国路88号"],
    (0, 100): ["ул. Ленина, д. 5а, Тверь"],
    (0, 110): ["Ataturk Cad. No:15 Kat:2, IZMIR"],
    (0, 120): ["1 High St, Leeds LS1 4AB"],
    (0, 130): ["Hoogstraat 6", "6 rue Haute"],
    (0, 140): ["Romstr. 3"],
    (0.1, 150): ["Dlouha 7", "Dlouhá 482/7"],
}


def test_the_usual_ways_to_write_an_address_lead_to_its_house_without_a_word(roads):
    places = {address: place for place, addresses in SURE.items() for address in addresses}
    matches = dict(zip(places, find_addresses(list(places), roads), strict=True))
    wrong = {
        text: one for text, one in matches.items() if one[1:] != ((), (), "") or not lies_at(one.place, *places[text])
    }
    assert wrong == {}


@pytest.mark.parametrize(
    ("address", "place", "doubts", "said"),
    [
        (
            "Hauptstr. 14, Altdorf",
            (0.125, 0.01),
            ["street"],
            "no number 14 there, so it was put between the numbers 12",
        ),
        ("Hauptstr. 20 b 1111 Altdorf", (0.2, 0.01), ["street"], "at number 20"),
        ("Hauptstr. 91, Altdorf", (0.7, 0.01), ["street"], "It may also be Hauptstraße 91, 2222 Neudorf"),
        ("Leere Gasse 4", (-1, -1.05), ["street"], "in the middle of the street"),
        ("Leere Gasse, 1111 Altdorf", (-1, -1.05), ["street"], "it has no house number"),
        ("Hauptstr., 2222 Neudorf", (3.5, 0), ["street"], "in the middle of the street, 1.4 km from its far end"),
        ("105 Elm Dr", (0.2, 19), ["street"], "at number 104"),
        ("14 N Main St 4", (1, 20), ["street"], "no number 14"),
        ("Huaptstrasse 20, Altdorf", (0.2, 0.01), ["spelling"], "the street's name differs"),
        ("Muhlgase 3, Altdrof", (0, 0.5), ["town"], "the town's name differs"),
        ("Alte Mühlgasse 3", (0, 0.5), ["spelling"], "'alte' was passed over"),
        ("9 Sherman Ave", (3, 20), ["spelling"], "placed at South Sherman Avenue 9"),
        ("Via G. Verdi 4", (0, 60), ["spelling"], "placed at Via Giuseppe Verdi 4, Forlì"),
        ("Am Tor 5, Neudorf", (1, -1), ["town"], "no such street in that town, only near it"),
        ("Mühlgasse 3, 2222 Altdorf", (0, 0.5), ["town"], "another postcode"),
        ("Mühlgasse 3, 9999", (0, 0.5), ["town"], "another town or postcode"),
        ("8 St Johns Rd, Ogdenville", (2, 21), ["town"], "does not show that it has that town"),
        ("Zürich, Mühlgasse 3", (0, 0.5), ["town"], "unless 'zuerich' is one that the map lacks"),
        ("Mühlgasse 3, Kanton Bergland", (0, 0.5), ["town"], "no town is given"),
        ("al. 3 Maja 2, Łódź", (1, 50), ["town"], "the map does not show its town"),
        ("Dlouhá 2", (0, 150), ["street"], "no number 2 there"),
        ("Hauptstr. 91", (4.5, 0.01), ["ambiguous"], "such a street elsewhere too. It may also be Hauptstraße, 1111"),
        ("Bodastr. 13", (0, 1), ["ambiguous"], "It may also be Bödastrasse 13"),
        ("Bodastr. 15", (0.5, 1.5), ["ambiguous"], "It may also be Bodastrasse, 1111 Altdorf"),
    ],
)
def test_a_guess_is_never_silent(roads, address, place, doubts, said):
    (match,) = find_addresses([address], roads)
    assert (lies_at(match.place, *place), list(match.doubts)) == (True, doubts)
    assert match.message.startswith(f"{address!r} was placed at ")
    assert said in match.message


@pytest.mark.parametrize(("other", "near", "far"), [("Mühlgasse 3", 0, 4), ("Oberhof 7", 4, 0)])
def test_of_two_equal_places_that_near_the_other_addresses_is_taken_and_the_other_offered(roads, other, near, far):
    match, _, again = find_addresses(["Hauptstr. 12", other, "Hauptstr. 12"], roads)
    assert (match.doubts, again) == (("ambiguous",), match)
    assert lies_at(match.place, near, 0.01)
    assert [lies_at(candidate, far, 0.01) for candidate in match.candidates] == [True]


@pytest.mark.parametrize(
    ("address", "cause", "nearest"),
    [
        ("Mühlbachweg 3", "no such street", "Mühlgasse 3, 1111 Altdorf"),
        ("Mühlgasse 3, 8001 Zürich", "no town 'zuerich'", "Mühlgasse 3, 1111 Altdorf"),
        ("8001 Zürich, Mühlgasse 3", "no town 'zuerich'", "Mühlgasse 3, 1111 Altdorf"),
        ("Mühlgasse 3, Springfield", "no such street in that town", "Mühlgasse 3, 1111 Altdorf"),
        ("Am Tor 5, 2222 Neudorf", "no such street in that town", "Am Tor 5, 1111 Altdorf"),
        ("100 W 31st St", "no such street", "West 21st Street 100, Springfield"),
        ("Hofbauernweg 2, Oberhof", "no such street", "Hofweg 2, 1111 Altdorf"),
    ],
)
def test_what_is_not_found_is_refused_with_candidates_that_are_found(roads, address, cause, nearest):
    (match,) = find_addresses([address], roads)
    assert (match.place, match.candidates[0].address) == (None, nearest)
    assert match.message.startswith(f"{address!r} was not found: the map has {cause}. The nearest ")
    assert nearest in match.message
    assert find_addresses([nearest], roads)[0].place == match.candidates[0]


def test_text_that_is_no_address_is_not_found(roads):
    texts = ["", " , ", "12", "Altdorf", "1111 Altdorf", "PO Box 12", "47.1, 9.5", "9" * 5000, "a 1 " * 2000, "²³ ½ ٣"]
    assert [match.place for match in find_addresses(texts, roads)] == [None] * len(texts)


def test_cells_are_joined_in_an_order_that_is_found(roads):
    cells = [("Hauptstr.", "12", "2222", ""), ("Main St", "12", "", "Shelbyville"), ("12 N Main St", "", "1105", "")]
    matches = find_addresses([address_text(*parts) for parts in cells], roads)
    assert [match.place.address for match in matches if not match.doubts] == [
        "Hauptstraße 12, 2222 Neudorf (SG)",
        "Main Street 12, Shelbyville",
        "North Main Street 12, 01105 Springfield",
    ]


def test_reading_a_table_gives_every_doubt_and_refusal_as_data(roads, folder):
    def read(*addresses):
        rows = [f"{number},{address},1" for number, address in enumerate(addresses)]
        Path("shops.csv").write_text("\n".join(["id,address,demand", "depot,Mühlgasse 3,", *rows]), "utf-8")
        return read_instance("shops.csv", capacity=9, roads=roads)

    with pytest.warns(InputWarning) as warnings, pytest.raises(InputError) as raised:
        read(*["Hauptstr. 12"] * 25, "Mühlbachweg 3")
    doubts = [question for warning in warnings for question in questions_in(warning.message)]
    by_row = {row: match for one in doubts for row, match in zip(one.rows, one.matches, strict=True)}
    assert list(by_row) == list(range(3, 28))
    assert {match.candidates[0].address for match in by_row.values()} == {"Hauptstraße 12, 2222 Neudorf (SG)"}
    (refusal,) = questions_in(raised.value)
    assert (refusal.rows, refusal.columns) == ((28,), (1,))
    assert refusal.matches[0].candidates[0].address == "Mühlgasse 3, 1111 Altdorf"


def test_all_stops_of_a_customer_in_several_pairs_lie_at_its_address(roads, folder):
    rows = ["depot,Mühlgasse 3,,,", "A,Hauptstraße 12 Neudorf,,2,P", "B,Mühlgasse 3,2,,P", "B,,,1,Q", "A,,1,,Q"]
    Path("t.csv").write_text("\n".join(["id,address,demand,pickup,shipment", *rows]), "utf-8")
    instance = read_instance("t.csv", capacity=9, roads=roads, for_a_table=True)
    places = {one.id: (one.x, one.y) for one in instance.customers}
    assert places["A"] == places["Q@A"] != places["B"] == places["Q@B"] == (instance.depot.x, instance.depot.y)


def one_house(x, path="one.osm"):
    one = Map()
    one.house(x, 0, "Musterweg", "1")
    return one.write(path)


def test_a_map_without_towns_takes_any(folder):
    assert find_addresses(["Musterweg 1, 12345 Musterstadt"], one_house(0))[0].message == ""


def test_ways_may_come_before_their_nodes_and_lack_some(folder):
    Path("cut.osm").write_text(
        '<osm version="0.6"><way id="1"><nd ref="9"/><nd ref="2"/><nd ref="5"/><tag k="addr:street" v="Weg"/>'
        '<tag k="addr:housenumber" v="1"/></way><node id="9" lon="9" lat="47"/><node id="2" lon="9" lat="47.0002"/>'
        '<relation id="1"><member type="way" ref="7"/><member type="node" ref="-7"/><member type="node" ref="8"/>'
        '<tag k="addr:housenumber" v="2"/></relation></osm>'
    )
    assert find_addresses(["Weg 1"], "cut.osm")[0].place == ("Weg 1", 47.0001, 9.0)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (osm_text(), "bad.osm: this map has no addresses and no names of streets"),
        (osm_text()[:300], "bad.osm: its addresses cannot be read: .* damaged or cut short"),
        ('<osm version="0.6"><node id="1" lon="east" lat="1"/></osm>', "bad.osm: its addresses cannot be read"),
        ("id,lat,lon", "bad.osm: this is no OpenStreetMap extract"),
    ],
    ids=["no names", "cut short", "bad number", "a table"],
)
def test_a_map_that_cannot_serve_is_named(folder, content, fault):
    Path("bad.osm").write_text(content)
    with pytest.raises(InputError, match=fault):
        find_addresses(["Weg 1"], "bad.osm")


@pytest.mark.parametrize("server", ["http://user:secret@127.0.0.1:1", {"car": "http://user:secret@127.0.0.1:1"}])
def test_a_server_finds_no_addresses(server):
    with pytest.raises(InputError, match="addresses are found in a map file") as raised:
        find_addresses(["Weg 1"], server)
    assert "secret" not in str(raised.value)


def test_without_the_extra_the_message_says_what_to_install(roads, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r'addresses need the extra roads .* pip install "\.\[roads\]"'):
        find_addresses(["Weg 1"], roads)


class TestCache:
    @pytest.fixture
    def readings(self, folder, monkeypatch):
        """The maps that have been read, with a cache of this test's own."""
        monkeypatch.setenv("FUZZYVRP_CACHE", str(folder / "cache"))
        paths = []
        read = extract.read_extract
        monkeypatch.setattr(extract, "read_extract", lambda path: paths.append(path) or read(path))
        return paths

    def place(self, path="one.osm"):
        return find_addresses(["Musterweg 1"], path)[0].place

    def test_a_map_is_read_once_for_each_content(self, readings):
        first = self.place(one_house(1))
        assert (self.place(shutil.copy("one.osm", "renamed")), len(readings)) == (first, 1)
        assert lies_at(self.place(one_house(2)), 2, 0)

    def test_other_code_or_words_make_another_index(self, readings, monkeypatch):
        self.place(one_house(1))
        assert {"spelling.py", "addresses.toml"} <= {path.name for path in cache._SOURCES}
        monkeypatch.setattr(cache, "_SOURCES", cache._SOURCES[1:])
        self.place()
        assert len(readings) == 2

    @pytest.mark.parametrize("damage", [lambda data: data[:-5], lambda data: data[:-1] + bytes([data[-1] ^ 1])])
    def test_a_damaged_index_is_made_again(self, readings, damage):
        first = self.place(one_house(1))
        (index,) = Path("cache").rglob("map.addresses")
        index.write_bytes(damage(index.read_bytes()))
        assert (self.place(), len(readings)) == (first, 2)

    def test_a_map_that_changes_while_it_is_read_leaves_no_index(self, readings, monkeypatch):
        read = extract.read_extract
        monkeypatch.setattr(extract, "read_extract", lambda path: (read(path), one_house(2))[0])
        with pytest.raises(InputError, match="the file changed while it was read"):
            self.place(one_house(1))
        assert not list(Path("cache").rglob("map.*"))


def test_every_address_of_a_firm_is_within_60_metres_on_the_real_map(data):
    firm = data.parent / "cases" / "firm"
    if not firm.is_dir():
        pytest.skip("the firm's files are not beside FUZZYVRP_DATA")
    customers, places = (
        list(csv.DictReader((firm / name).read_text("utf-8").splitlines()))
        for name in ("customers.csv", "true-places.csv")
    )
    texts = [address_text(row["Address"], "", row["Postcode"], row["Town"]) for row in customers]
    matches = find_addresses(texts, data / "osm" / "liechtenstein.osm.pbf")
    for match, true in zip(matches, places, strict=True):
        east = (match.place.lon - float(true["lon"])) * cos(radians(47))
        assert hypot(east, match.place.lat - float(true["lat"])) < 0.06 * KILOMETRE, true["id"]
