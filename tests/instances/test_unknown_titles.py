"""Columns under titles that no vocabulary has. A rule in one is never passed over, and nothing else is asked about."""

import pytest
from sheet_support import CUSTOMERS, PLACES, VANS, outcome_of, write_table

from fuzzyvrp import read_instance
from fuzzyvrp.core.errors import collecting_warnings
from fuzzyvrp.core.plan import recorded_parameters
from fuzzyvrp.instances.documents import format_of

WINDOWS = "06:00-18:00|08:00-12:00|13:00-17:00||09:30-11:00"
STARTS, ENDS = "06:00|08:00|13:00||09:30", "18:00|12:00|17:00||11:00"
HOURS = [((480, 720),), ((780, 1020),), ((0, float("inf")),), ((570, 660),)]
DEPOTS = {"id": "West|Oost", "x": "0|30", "y": "0|0"}

CLEAN_CUSTOMERS = {
    "nl": {
        "Bedrijfsnaam": "Magazijn|Bakkerij Jansen|De 3 Linden|Café 't Hoekje|Spar",
        "Straat": "Havenweg|Dorpsstraat|Lindelaan|Markt|Kerkstraat",
        "Nummer huis": "1|12|30|5|15",
        "Toevoeging": "|a||bis|",
        "Pc": "3011 AB|3012 CD|3013 EF|3014 GH|3015 JK",
        "Woonplaats": "Rotterdam|Rotterdam|Schiedam|Delft|Delft",
        "Telefoon": "010-1234567|06-12345678|0612345679|+31 6 12345670|010 123 45 67",
        "KvK": "|24123456|24234567|27345678|27456789",
        "Opmerking": "|Achterom leveren|Bellen voor 10:00 als de poort dicht is||2 trappen",
        "Te betalen": "|125,50|89,95|240,00|17,25",
        "Stuksprijs": "|3,5|2|3,5|12",
        "Klant sinds": "|12-03-2015|01-11-2019|23-06-2021|05-01-2008",
        "Aangemaakt": "|2031-03-14 09:13:27|2031-03-14 11:41:02|2031-03-15 16:58:44|2031-03-16 08:02:19",
        "Handtekening": "|ja|nee|ja|nee",
    },
    "pl": {
        "Lp.": "1|2|3|4|5",
        "Odbiorca": "Magazyn|Sklep nr 5|Żabka 1021|Piekarnia Kowal|Delikatesy",
        "Adres dostawy": "ul. Długa 1|ul. Polna 12/3|al. Róż 7|Rynek 15|ul. 3 Maja 20",
        "Kod": "00-001|00-950|02-015|01-020|05-500",
        "Telefon kontaktowy": "|601 234 567|602-345-678|22 123 45 67|+48 603 456 789",
        "NIP": "|5260001246|526-030-02-91|7740001454|5220003782",
        "Dokument": "|WZ/12/2031|WZ/13/2031|WZ/14/2031|WZ/15/2031",
        "Do zapłaty": "|120 zł|85,50 zł|1 200,00 zł|40 zł",
        "Piętro": "|0|2|1|3",
        "Uwagi": "|brama od podwórza|kod 1234||dzwonić 15 min wcześniej",
        "Kategoria": "|A|B|A|C",
    },
    "tr": {
        "Ünvan": "Depo|Yıldız Market|Öz Büfe|Çınar Kafe|Şok 1453",
        "Açık adres": "Sanayi Cad. 4|Atatürk Cad. No:12/3|1453. Sok. No:5|Bağdat Cad. 120|İnönü Mah. 7",
        "İlçe": "Tuzla|Kadıköy|Üsküdar|Kadıköy|Maltepe",
        "Posta kodu": "34950|34710|34660|34728|34840",
        "Cep": "|0532 123 45 67|5331234568|(0216) 345 67 89|05351234560",
        "İrsaliye": "|20311|20312|20314|20315",
        "Tutar": "|1250|800|430|95",
        "Müşteri No": "|101|245|317|90",
        "Sipariş Tarihi": "|10.03.2031|11.03.2031|12.03.2031|12.03.2031",
        "Satış": "|Ali|Can|Ali|Ece",
        "Açıklama": "|Arka kapı|||Aramadan gelmeyin",
    },
    "zh": {
        "商户": "总仓|好又多超市|7-11便利店|老王面馆|3号食堂",
        "详细位置": "工业路1号|人民路12号3栋|中山路88号|解放街5号|建设路120号",
        "负责人手机": "|13800138000|13912345678|15011112222|18600001111",
        "运单": "|SF1001|SF1002|SF1003|SF1004",
        "应收金额": "|1200|350|80|95",
        "下单时刻": "|2031/3/16 9:13|2031/3/16 10:47|2031/3/16 14:02|2031/3/16 17:31",
        "说明": "|后门卸货||到了先打电话|",
    },
    "others": {
        "Irányítószám": "1011|1052|1134|1027|1119",
        "Código postal": "1000-001|1100-148|1250-096|1990-221|4000-322",
        "Tili": "|A1|A2|A11|A12",
        "Asiakasnumero": "|00412|00977|01203|00015",
        "Вебсайт": "|example.org|shop24.example||a@example.org",
        "Zákazník od": "|2015|2019|2008|2021",
    },
}
CLEAN_FLEETS = {
    "nl": {"Merk": "Ford|Iveco|Ford", "Kleur": "wit|wit|rood", "APK": "12-05-2031|03-09-2031|28-01-2032"},
    "pl": {"Kierowca": "Jan|Ewa|Piotr", "Komórka": "601234567|602345678|603456789", "Rocznik": "2019|2021|2022"},
    "tr": {"Ruhsat": "34 ABC 123|34 DEF 45|06 GH 6789", "Ehliyet": "B|B|C", "Sigortalı": "evet|evet|evet"},
    "zh": {"品牌": "福田|江淮|福田", "师傅": "张三|李四|王五", "号码": "13800138000|13912345678|15011112222"},
}

# Each has columns of the customers, and whether they stop the run.
RULES = [
    ({"Tijdvak": "|08:00-12:00|13:00-17:00||09:30-11:00"}, True),
    ({"Okno": "|od 8:00 do 12:00|do 17:00|dowolnie|po 9:30"}, True),
    ({"Venster": "|8.00-12.00|13.00-17.00|-|9.30-11.00"}, True),
    ({"Aikaikkuna": "|klo 8:00-12:00|klo 13:00-17:00||ark. 9:30-11:00"}, True),
    ({"Saatler": "|0800-1200|1300-1700||0930-1100"}, True),
    ({"Átvétel": "|08:00-12:00|bármikor|bármikor|bármikor"}, True),
    ({"Wann": "|bis 12|ab 14||bis 11"}, True),
    ({"Godziny": "|8-12|13-17||9-11"}, True),
    ({"可收时段": "|上午8点-12点|下午1点-5点||全天"}, True),
    ({"Vanaf": "|08:00|13:00||09:30", "T/m": "|12:00|17:00||11:00"}, True),
    ({"En erken": "|17.03.2031 08:00|17.03.2031 13:00||", "En geç": "|17.03.2031 12:00|17.03.2031 17:00||"}, True),
    ({"Od": "6|8|13||9", "Do": "18|12|17||11"}, True),
    ({"Od": "|8|13||9", "Do": "|12|17||11"}, False),
    ({"Alkaa": "|480|780||570", "Päättyy": "|720|1020||660"}, False),
    ({"Uiterlijk": "|12:00|17:00||11:00"}, True),
    ({"Najpóźniej": "|17.03.2031 12:00|17.03.2031 17:00||17.03.2031 11:00"}, False),
    ({"Viimeistään": "|ennen 12:00|ennen 17:00||ennen 11:00"}, False),
    ({"windows": WINDOWS, "Uiterlijk": "|10:00|15:00||10:00"}, False),
    ({"windows": WINDOWS, "Namiddag": "|14:00-16:00|||14:00-16:00"}, True),
    ({"start": STARTS[5:], "Koniec": ENDS[5:]}, True),
    ({"start": STARTS, "end": ENDS, "Od 2": "|14:00|||14:00", "Do 2": "|16:00|||16:00"}, True),
    ({"Geopend": WINDOWS, "Middagsluiting": "|10:00-10:30|14:00-14:30||"}, True),
    ({"Lostijd": "|15 min|30 min|10 min|1 uur"}, True),
    ({"Rozładunek": "|0:15|0:30|0:10|1:00"}, True),
    ({"Boşaltma (dk)": "|15|30|10|45"}, True),
    ({"作业": "|15分钟|30分钟|10分钟|45分钟"}, True),
    ({"Janela de Descarga": "|30|45|10|5"}, True),
    ({"Lostijd": "|15|30|10|45"}, False),
    ({"Postój": "|10|10|10|10"}, False),
    ({"Kirakodás (perc)": "|15|30|10|45"}, False),
    ({"Kirakodás": "|15 perc|30 perc|10 perc|45 perc"}, False),
    ({"Hacim": "|0,4|1,25|0,8|2"}, False),
    ({"Objętość": "|12,50|14,25|11,00|20,10"}, False),
    ({"Waga": "|120|850|40|1300"}, False),
    ({"Ağırlık": "|120 kg|850 kg|40 kg|1300 kg"}, False),
    ({"": "|15|30|10|45", "Naam": "|a|b|c|d"}, False),
    ({"Soort": "|D|P|D|D"}, True),
    ({"Soort": "|D|P|D|?"}, False),
    ({"Soort": "|L|O|L|L"}, False),
    ({"Rodzaj": "|odbiór|odbiór|odbiór|odbiór"}, True),
    ({"Leverdag": "|17-03-2031|18-03-2031|17-03-2031|18-03-2031"}, False),
    ({"Data dostawy": "|17.03|18.03|17.03|18.03"}, False),
    ({"Tijdslot": "|ochtend|middag|ochtend|"}, False),
    ({"Godziny otwarcia": "|pn-pt 8-16|pn-pt 9-17||"}, False),
    ({"Zone tijd": "|08:00-12:00|09:00-10:00||"}, False),
    ({"Ophaal lat": "|51.31234|51.32234|51.3001|51.4002"}, False),
    ({"Gün": "|Pazartesi|Salı|Pazartesi|Salı"}, False),
]
# Each has columns of the fleet, and of the customers.
FLEET_RULES = [
    ({"Beschikbaar": "ja|nee|ja"}, {}, True),
    ({"Dostępny": "T|N|T"}, {}, True),
    ({"Müsait": "E|H|E"}, {}, True),
    ({"是否出车": "是|否|是"}, {}, True),
    ({"Werkplaats": "|x|"}, {}, True),
    ({"Inzet": "|nee|"}, {}, True),
    ({"Stan": "w trasie|w naprawie|w trasie"}, {}, True),
    ({"Rooster": "07:00-15:00|07:00-15:00|12:00-20:00"}, {}, True),
    ({"Mesai başı": "07:00|07:00|12:00", "Mesai sonu": "15:00|15:00|20:00"}, {}, True),
    ({"Van": "07:00|07:00|12:00", "Tot": "15:00|15:00|20:00"}, {}, True),
    ({"Zasięg": "120|250|250"}, {}, False),
    ({"Dagtarief": "€ 80|€ 80|€ 120"}, {}, False),
    ({"Ładowność": "1180|1420|1235"}, {}, False),
    ({"Tempo": "480|480|360"}, {}, False),
    ({"Beschikbaar": "ja|nee|misschien"}, {}, False),
    ({"Elektrisch": "ja|nee|ja"}, {}, False),
    ({"Darab": "2|1|4"}, {}, False),
    ({}, {"Wagen": "|V1||V3|V1"}, True),
    ({"driver": "Jan|Ewa|Piotr"}, {"Kierowca": "|Ewa||Jan|"}, False),
    ({"skills": "koeling||laadklep"}, {"Vereist": "|koeling|||laadklep"}, True),
    ({"skills": "koeling||"}, {"Gekoeld": "|ja|nee|nee|ja"}, False),
    ({"Zabudowa": "chłodnia|plandeka|plandeka"}, {"Wymagane": "|chłodnia|||plandeka"}, False),
    ({"Hacim": "8|8|14"}, {"Hacim": "|0,4|1,25|0,8|2"}, False),
]


def read(*parts, **settings):
    return outcome_of(write_table("t.csv", CUSTOMERS, *parts), **{"capacity": 30} | settings)


def read_fleet(fleet, *parts, base=VANS, **settings):
    return read(*parts, fleet=write_table("f.csv", base, fleet), **settings)


def asked_about(outcome, table):
    return {position for one in outcome.asked if one.table == table for position in one.columns}


@pytest.mark.parametrize("language", CLEAN_CUSTOMERS)
def test_names_phones_and_notes_raise_nothing_and_are_carried_along(folder, language):
    columns = CLEAN_CUSTOMERS[language]
    outcome = read(columns)
    assert (outcome.faults, outcome.doubts) == ([], [])
    first = {title: cell for title, cells in columns.items() if (cell := cells.split("|")[1])}
    assert dict(outcome.instance.customers[0].details) == first


@pytest.mark.parametrize("language", CLEAN_FLEETS)
def test_nor_does_what_describes_a_vehicle(folder, language):
    outcome = read_fleet(CLEAN_FLEETS[language], CLEAN_CUSTOMERS[language])
    assert (outcome.faults, outcome.doubts) == ([], [])


@pytest.mark.parametrize(("columns", "stops"), RULES, ids=str)
def test_a_rule_stops_the_run_or_is_shown(folder, columns, stops):
    outcome = read(columns)
    unknown = [index for index, title in enumerate(columns, len(CUSTOMERS)) if title not in ("windows", "start", "end")]
    assert asked_about(outcome, "customers") == set(unknown[:1] if "" in columns else unknown)
    assert bool(outcome.faults) == stops


@pytest.mark.parametrize(("fleet", "customers", "stops"), FLEET_RULES, ids=str)
def test_so_does_one_of_the_fleet_or_beside_it(folder, fleet, customers, stops):
    outcome = read_fleet(fleet, customers)
    assert asked_about(outcome, "customers" if customers else "fleet")
    assert bool(outcome.faults) == stops


@pytest.mark.parametrize(
    "columns",
    [
        {"Tijdvenster": WINDOWS},
        {"Od": STARTS, "Do": ENDS},
        {"Varış": STARTS, "Son": ENDS},
        {"Van": STARTS, "Tot": ENDS},
        {"Start": STARTS, "Stop": ENDS},
        {"Başlangıç": "6:0:0|8:0:0|13:0:0|-|9:30:0", "Bitiş": "18:0:0|12:0:0|17:0:0|-|11:0:0"},
        {"Abholung 1 von": STARTS[5:], "Abholung 1 bis": ENDS[5:]},
        {"Okno": "6:00-18:00|od 8:00 do 12:00|13.00 tot 17.00 uur|cały dzień|09:30 ile 11:00 arası"},
        {"Rano": "06:00-18:00|08:00-12:00|||09:30-11:00", "Popołudnie": "||13:00-17:00||"},
    ],
    ids=str,
)
def test_windows_that_the_depot_or_the_titles_vouch_for_are_read(folder, columns):
    outcome = read(columns)
    assert [customer.windows for customer in outcome.instance.customers] == HOURS
    assert "read by" in outcome.doubts[0].cause


@pytest.mark.parametrize(
    "column",
    [{"Order type": "|D|P|D|D"}, {"Rodzaj": "|dostawa|odbiór|dostawa|dostawa"}, {"业务": "|送货|提货|送货|送货"}],
)
def test_marks_of_pickups_are_read(folder, column):
    customers = read(column).instance.customers
    assert [(one.demand.likely, one.pickup) for one in customers] == [(5, 0), (0, 7), (3, 0), (6, 0)]


def test_the_dutch_until_is_not_the_french_early(folder):
    assert read({"Open tot": ENDS}).instance.customers[0].windows == ((0, 720),)
    for title in ("Tôt", "Au plus tot"):
        assert read({title: STARTS}).instance.customers[0].windows == ((480, float("inf")),)


def test_a_named_column_of_tasks_must_have_a_pickup_that_we_know(folder):
    (fault,) = read({"Tyyppi": "|jakelu|nouto|jakelu|jakelu"}, columns={"task": "Tyyppi"}).faults
    assert "none of 'jakelu', 'nouto' is known to mark a pickup" in fault.cause


def test_a_weight_does_not_lose_to_a_count_unless_the_fleet_counts_too(folder):
    table = write_table("t.csv", PLACES, {"Waga (kg)": "|700|600|20|50", "Pallets": "|2|2|1|1"})
    (fault,) = outcome_of(table, capacity=1000).faults
    assert [remedy.settings["columns"] for remedy in fault.remedies[:2]] == [
        {"demand": "Pallets"},
        {"demand": "Waga (kg)"},
    ]
    outcome = outcome_of(table, fleet=write_table("f.csv", {"vehicle": "V1", "Capacity (pallets)": "8"}))
    assert outcome.instance.customers[0].demand.likely == 2
    assert "may hold a second amount" in outcome.doubts[0].cause


@pytest.mark.parametrize(
    ("depots", "cells"),
    [(DEPOTS, "Oost|West|Oost"), ({"Kod": "M1|M2", "x": "0|30", "y": "0|0"}, "M2|M1|M2")],
)
def test_the_ids_of_depots_beside_vehicles_are_their_starts(folder, depots, cells):
    write_table("t.csv", {title: cells.partition("|")[2] for title, cells in CUSTOMERS.items()})
    outcome = outcome_of(
        "t.csv", fleet=write_table("f.csv", VANS, {"Baza": cells}), depots=write_table("d.csv", depots)
    )
    places = outcome.instance.places
    assert [places[vehicle.start].x for vehicle in outcome.instance.vehicle_types] == [30, 0, 30]


def test_a_slip_among_them_is_refused(folder):
    (fault,) = read_fleet({"Baza": "West|Oost|Osst"}, depots=write_table("d.csv", DEPOTS)).faults
    assert (fault.rows, fault.columns) == ((4,), (2,))


def test_the_ids_of_depots_beside_customers_stop_the_run(folder):
    write_table("d.csv", DEPOTS)
    (fault,) = read_fleet({"start": "West|Oost|Oost"}, {"Vestiging": "|West|Oost|West|West"}, depots="d.csv").faults
    assert "'Vestiging' asks for a particular depot" in fault.cause


def test_words_for_a_vehicles_state_are_read(folder):
    fleet = read_fleet({"Durum": "Müsait|Bakımda|Müsait"}).instance.fleet
    assert [vehicle.count for vehicle in fleet] == [None, 0, None]


@pytest.mark.parametrize("capacities", ["800|900|900", "1180|1420|1235", "1,2|3,5|3,5"])
def test_a_fleet_without_a_known_title_keeps_its_vehicles_and_is_asked_for_its_capacity(folder, capacities):
    fleet = {"Wagen": "Van 1|Van 2|Van 3", "Laadvermogen": capacities}
    (fault,) = read_fleet(fleet, base={}).faults
    assert (fault.table, fault.rows, fault.columns) == ("fleet", (1,), (1,))
    vans = read_fleet(fleet, base={}, columns={"fleet.capacity": "B"}).instance.fleet
    expected = [float(cell.replace(",", ".")) for cell in capacities.split("|")]
    assert [(van.vehicle, van.capacity) for van in vans] == list(
        zip(["Van 1", "Van 2", "Van 3"], expected, strict=True)
    )


@pytest.mark.parametrize("text", ["vehicle,capacity\nV1,30\n```\n", "Dear all, good morning\nthe vans, as usual\n"])
def test_what_is_no_vehicle_does_not_become_one(folder, text):
    (folder / "f.csv").write_text(text)
    assert read(fleet="f.csv").faults[0].places[0] == "f.csv"


def test_a_release_reads_by_titles_alone_and_cannot_open_a_plan_that_does_not(folder):
    today = read({"Abholung 1 von": STARTS, "Abholung 1 bis": ENDS}).instance
    assert format_of(recorded_parameters(today)) == 4
    with collecting_warnings() as doubts:
        earlier = read_instance("t.csv", capacity=30, reading="1.2.0")
        assert read_instance("t.csv", **recorded_parameters(earlier)) == earlier
        assert read_instance("t.csv", **recorded_parameters(today)) == today
    assert earlier.customers[0].windows == ((0, float("inf")),)
    assert any("A new plan would take the column 'Abholung 1 von' as start" in doubt for doubt in doubts)


def test_a_releases_plan_gets_past_what_only_the_cells_show(folder):
    outcome = read_fleet({"Beschikbaar": "ja|nee|ja"}, {"Wagen": "|V1||V3|V1"}, reading="1.2.0")
    assert outcome.instance is not None
    assert sum("A new plan would stop" in doubt.cause for doubt in outcome.doubts) == 2
