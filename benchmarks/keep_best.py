"""Copy our plans that beat the stored ones from logs of compare.py or `fuzzyvrp bench` to best/, after auditing them.

Their costs also go to the table that `fuzzyvrp summary` measures gaps against.
"""

import sys
from pathlib import Path

from common import HERE, REFERENCE
from compare import read_log
from peer_runner import PEERS

import fuzzyvrp
from fuzzyvrp.studies.log import fingerprint


def main() -> None:
    runs = [
        row for path in sys.argv[1:] for row in read_log(Path(path)) if row.get("solver", "").split(":")[0] not in PEERS
    ]
    (HERE / "best").mkdir(exist_ok=True)
    lines = ["instance,fingerprint,cost"]
    for name, (reference, _) in REFERENCE.items():
        instance, path = fuzzyvrp.read_instance(name), HERE / "best" / f"{name}.json"
        plans = [fuzzyvrp.read_plan(path)] if path.exists() else []
        plans += [fuzzyvrp.Plan(row["routes"]) for row in runs if row["instance"] == name]
        best = min((checked for plan in plans if (checked := fuzzyvrp.audit(instance, plan)).ok), key=lambda c: c.cost)
        fuzzyvrp.write_plan(path, fuzzyvrp.Plan(best.plan.routes, round(best.cost, 6)))
        lines.append(f"{name},{fingerprint(instance)},{min(best.cost, reference):.6f}")
    (HERE.parent / "studies" / "best_known.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
