"""Copy our plans that beat the stored ones to best/, after auditing them.

The logs are those of compare.py, certificates.py or `fuzzyvrp bench`. The plans' costs and the best proven bounds also
go to the table that `fuzzyvrp summary` measures gaps against.
"""

import csv
import math
import sys
from pathlib import Path

from common import BEST, HERE
from compare import read_log
from peer_runner import PEERS

import fuzzyvrp
from fuzzyvrp.studies.log import fingerprint

TABLE = HERE.parent / "studies" / "best_known.csv"


def main() -> None:
    runs = [
        row for path in sys.argv[1:] for row in read_log(Path(path)) if row.get("solver", "").split(":")[0] not in PEERS
    ]
    with TABLE.open() as file:
        proofs = [*csv.DictReader(file), *runs]
    lines = ["instance,fingerprint,cost,lower_bound"]
    for name, stored in BEST.items():
        instance, path = fuzzyvrp.read_instance(name), HERE / "best" / f"{name}.json"
        plans = [stored, *(fuzzyvrp.Plan(row["routes"]) for row in runs if row["instance"] == name)]
        best = min((checked for plan in plans if (checked := fuzzyvrp.audit(instance, plan)).ok), key=lambda c: c.cost)
        fuzzyvrp.write_plan(path, fuzzyvrp.Plan(best.plan.routes, round(best.cost, 6)))
        own, cost = fingerprint(instance), best.cost
        bound = max(float(row.get("lower_bound", 0)) for row in proofs if row.get("fingerprint") == own)
        assert bound <= cost or math.isclose(bound, cost, abs_tol=1e-5), f"{name}: a plan is below the bound"
        lines.append(f"{name},{own},{cost:.6f},{min(bound, cost):.6f}")
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
