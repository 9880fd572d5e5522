"""Measure a sample of every table in docs/benchmarks.md, and flag each figure that is worse than there beyond noise.

The exit status is 1 if any is. Nothing else should run meanwhile, and the kernels should be compiled beforehand, by
`.ci/compile_kernels.py`.
"""

import argparse
import sys
from pathlib import Path

from common import print_header, print_row
from documented import look_up, read_tables
from samples import SAMPLES, Inputs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yardsticks", type=Path, help="the folder of published sets")
    parser.add_argument("--shops", type=Path, help="the table of the section on roads")
    parser.add_argument("--extract", type=Path, help="and its map")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the headings whose tables to sample")
    options = parser.parse_args()
    inputs = Inputs(options.yardsticks, options.shops, options.extract)
    tables = read_tables()
    is_any_worse = False
    print_header("Section", "Line", "Sample", "Column", "Documented", "Noise", "Measured", "Verdict")
    for cell, noise, measure in SAMPLES:
        if not any(part in cell.heading for part in options.only):
            continue
        table, documented = look_up(cell, tables)
        measured = measure(inputs)
        if measured is None:
            result = "", "not measured: an input is missing"
        else:
            is_worse = measured > documented + noise
            is_any_worse |= is_worse
            result = f"{measured:.2f}", "WORSE" if is_worse else "holds"
        print_row(cell.heading, table.line, measure.__name__.replace("_", " "), cell.column, documented, noise, *result)
    return int(is_any_worse)


if __name__ == "__main__":
    sys.exit(main())
