"""Solve cm108 with spread 0.25 at each α, from the plan of the α above as `sweep` does, and compare."""

from common import gap, print_header, print_row

import fuzzyvrp

# For α from 0.1 to 1.0, the best that the peers and a plain ruin-and-recreate search found.
REFERENCE = (
    4308.614157,
    4308.614157,
    4335.545898,
    4549.854099,
    4589.711099,
    4650.68822,
    5023.095162,
    5044.121599,
    5392.894269,
    5392.894269,
)


def main() -> None:
    print_header("α", "Cost", "Vehicles", "Reference", "Gap")
    plan = None
    for tenths, reference in reversed(list(enumerate(REFERENCE, 1))):
        instance = fuzzyvrp.read_instance("cm108", spread=0.25, alpha=tenths / 10)
        plan = fuzzyvrp.solve(instance, time_limit=10, start=plan)
        print_row(
            tenths / 10, f"{plan.cost:.2f}", len(plan.routes), f"{reference:.2f}", f"{gap(plan.cost, reference):+z.2f}%"
        )


if __name__ == "__main__":
    main()
