"""The command that checks docs/benchmarks.md must keep up with that page."""

import importlib
import warnings
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def check(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    with warnings.catch_warnings():  # The scripts silence some for good.
        yield importlib.import_module("check")


def test_every_table_has_a_sample(check):
    tables = check.read_tables()
    sampled = {check.look_up(sample.cell, tables)[0].line for sample in check.SAMPLES}
    assert [(table.heading, table.line) for table in tables if table.line not in sampled] == []


@pytest.mark.parametrize(("above", "verdict", "status"), [(-5, "holds", 0), (0.9, "holds", 0), (1.1, "WORSE", 1)])
def test_only_a_loss_beyond_noise_is_flagged(check, above, verdict, status, monkeypatch, capsys, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("## Cost\n\n| Set | Mean |\n| --- | --- |\n| A | 7 |\n| B | **1,020.5** (3) |\n")
    documented = importlib.import_module("documented")
    monkeypatch.setattr(documented, "PAGE", page)
    monkeypatch.setattr(check, "SAMPLES", [(documented.Cell("Cost", "B", "Mean"), 1, lambda _: 1020.5 + above)])
    monkeypatch.setattr("sys.argv", ["check.py", "sets"])
    assert check.main() == status
    assert capsys.readouterr().out.endswith(f"| {verdict} |\n")
