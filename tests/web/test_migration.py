"""A real store of release 1.2.0, against the answers that that release gave from it."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from web_support import serving

from fuzzyvrp.web.store import migration
from fuzzyvrp.web.store.database import Store

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("migration")]
RELEASED = Path(__file__).with_name("store_1.2.0")
RECORD = json.loads((RELEASED / "answers.json").read_text())
PLANS = RECORD["plans"]
REWORDED = {"message", "summary", "text"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("migrated")
    (folder / "data").mkdir()
    shutil.copy(RELEASED / "plans.sqlite", folder / "data")
    with serving(folder) as server:
        yield server


def as_far_as(expected, answer):
    """Returns the answer without the keys that release 1.2.0 did not have. Sentences may be worded otherwise."""
    if isinstance(expected, dict):
        shared = {key: own for key, own in expected.items() if key in answer}
        return {key: own if key in REWORDED else as_far_as(own, answer[key]) for key, own in shared.items()}
    if isinstance(expected, list):
        return [as_far_as(*pair) for pair in zip(expected, answer, strict=True)]
    return expected if isinstance(expected, float) and answer == pytest.approx(expected) else answer


def dump_of(path):
    with closing(sqlite3.connect(path)) as database:
        return list(database.iterdump()), database.execute("PRAGMA user_version").fetchone()


def test_plans_links_and_entries_answer_as_before_and_go_on(server):
    for path, expected in RECORD["answers"].items():
        assert as_far_as(expected, server.api.get(path).json()) == expected, path
    assert server.ended(PLANS["cut off"])["status"] == "done"

    link = RECORD["links"][0]
    assert server.driver(PLANS["driven"], server.route_of(PLANS["driven"], "A")) == link
    state = RECORD["answers"][f"{link}state"]
    retry = {"turn": 2, "customer": next(iter(state["served"])), "amount": 30}
    assert server.stranger.post(f"{link}turns", json=retry).json()["turn"] == 3
    turn = {"turn": 3, "customer": state["ahead"][0], "amount": 7}
    assert server.stranger.post(f"{link}turns", json=turn).json()["served"] == state["served"] | {turn["customer"]: 7}

    day = PLANS["edited"].replace("plans", "days")
    view = server.api.get(f"{day}/view").json()
    assert (view["version"], view["locked"]) == (3, [3])
    assert [(one["id"], one["is_held"]) for one in view["left_out"]] == [("B", True)]
    for version, locked in ((3, [3]), (2, [])):
        view = server.api.post(f"{day}/undo", json={"version": version}).json()
        assert (view["locked"], view["left_out"]) == (locked, [])
    assert (len(view["routes"]), view["can_undo"]) == (2, False)


def test_a_migration_that_is_cut_off_leaves_the_store_as_it_was(folder, monkeypatch):
    path = Path(shutil.copy(RELEASED / "plans.sqlite", folder))
    before = dump_of(path)

    def cut_off(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(migration, "_copy_driving", cut_off)
        Store(path).prepare()
    assert dump_of(path) == before

    Store(path).prepare()
    Store(folder / "new.sqlite").prepare()
    query = "SELECT name, sql FROM sqlite_master WHERE tbl_name != 'files' ORDER BY name"
    with Store(path).reading() as migrated, Store(folder / "new.sqlite").reading() as new:
        assert list(map(tuple, migrated.execute(query))) == list(map(tuple, new.execute(query)))
        assert migrated.execute("PRAGMA foreign_key_check").fetchall() == []
