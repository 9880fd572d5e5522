import pytest

from fuzzyvrp.sheets.titles import CUSTOMERS, DEMANDS, FLEET, STOP_LIST, TIME_LOG
from fuzzyvrp.sheets.words import concepts, section, vocabulary_file
from support import ROOT

TABLES = sorted({path.stem for path in (ROOT / "sheets" / "vocabularies").glob("*.toml")} - {"words", "addresses"})
FILE_KEYS = {"exact", "ranked", "patterns", "rules", "concepts", "ordinals"}
FILE_KEYS |= {"ignores_accents", "number_signs", "last_words"}
CONDITIONS = {"needs", "allows", "titles", "words", "last_word", "mentions", "measure"}


@pytest.mark.parametrize("table", TABLES)
def test_no_key_or_concept_of_a_vocabulary_is_misspelt(table):
    """A rule whose condition is misspelt would match every title, or none."""
    vocabulary = vocabulary_file(table)
    assert vocabulary.keys() <= FILE_KEYS
    known = {*concepts().values(), *concepts(file=table).values(), "unknown"}
    known |= {f"{quantity}_unit" for quantity in section("units")}
    for rule in vocabulary.get("rules", ()):
        assert rule.keys() & CONDITIONS, rule
        assert rule.keys() - CONDITIONS <= {"field", "rank", "also"}, rule
        assert set(" ".join([*rule.get("needs", ()), rule.get("allows", "")]).split()) <= known, rule


@pytest.mark.parametrize(
    ("vocabulary", "titles", "columns"),
    [
        (CUSTOMERS, "No.,Customer no.,kg,Demand", {"id": 1, "demand": 3}),
        (CUSTOMERS, "package_weight,Öffnungszeiten,Window opens", {"demand": 0, "windows": 1, "start": 2}),
        (
            FLEET,
            "#,Kapazitat,Max driving km,Max shift min",
            {"id": 0, "capacity": 1, "max_distance": 2, "max_duration": 3},
        ),
        (STOP_LIST, "trip,route,Stop,Order no.,customer", {"route": 1, "stop": 2, "id": 4}),
        (STOP_LIST, "Vehicle,Truck,#", {"route": 0, "vehicle": 0, "id": 2}),
        (STOP_LIST, "Vehicle,Tour,id", {"route": 1, "vehicle": 0, "id": 2}),
        (TIME_LOG, "date,day,arrival actual,real_arrival", {"day": 1, "real_arrival": 3}),
        (DEMANDS, "id,Delivery (date),day", {"day": 1}),
    ],
)
def test_each_field_gets_the_best_title(vocabulary, titles, columns):
    assert vocabulary.columns(titles.split(",")) == columns


@pytest.mark.parametrize(("title", "number"), [("tw2", "2"), ("Afternoon from", "2"), ("Slot 3", "3"), ("Qty 2", "")])
def test_only_windows_are_numbered(title, number):
    assert CUSTOMERS.meaning_of(title).number == number
