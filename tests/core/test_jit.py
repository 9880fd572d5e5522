import os
import subprocess
import sys

HEADER = "from fuzzyvrp.core.compiled.jit import kernel\n"


def test_a_change_in_another_file_is_never_hidden_by_the_cache(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(f"{HEADER}from .inner import inner\n@kernel\ndef outer():\n    return inner()\n")
    script = "from toy.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
    environment = os.environ | {"FUZZYVRP_CACHE": str(tmp_path / "cache")}
    answers = []
    for value in (1, 1, 2):
        if not answers or value == 2:
            (package / "inner.py").write_text(f"{HEADER}@kernel\ndef inner():\n    return {value}\n")
        done = subprocess.run(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, env=environment, capture_output=True, check=True
        )
        answers.append(done.stdout.decode().split())
    assert answers == [["1", "0"], ["1", "1"], ["2", "0"]]
