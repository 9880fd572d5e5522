"""Runs the examples on a page of the manual in the current folder, with the fuzzyvrp of this Python."""

import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)

for language, file, text in BLOCK.findall(Path(sys.argv[1]).read_text()):
    if file:
        Path(file).write_text(text)
    elif language == "python":
        subprocess.run([sys.executable, "-c", text], check=True)
    elif language == "console":
        for line in re.findall(r"^\$ fuzzyvrp (.*)", text, re.MULTILINE):
            subprocess.run([sys.executable, "-m", "fuzzyvrp", *line.split()], check=True)
