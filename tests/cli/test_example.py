"""`fuzzyvrp example`. The planner's tutorial plans the firm that it writes."""

from support import ROOT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_writes_every_bundled_file_into_a_new_folder(run, folder):
    assert run("example new/firm").status == 0
    assert contents(folder / "new" / "firm") == contents(ROOT / "instances" / "examples" / "firm")


def test_it_writes_nothing_where_a_name_is_taken(run, folder):
    (folder / "vans.csv").write_text("mine")
    for target, cause in ((".", "it already has vans.csv"), ("vans.csv", "is a file"), ("vans.csv/a", "be written")):
        result = run(f"example {target}")
        assert result.status == 2 and cause in result.err
    assert contents(folder) == {"vans.csv": b"mine"}
