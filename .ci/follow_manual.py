"""Follows the given pages of the manual with the fuzzyvrp of this Python, each in an empty folder.

It prints each command with its output, and fails where that differs from the page.
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from manual_support import follow

if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]]:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            follow(page)
