"""Tables 2 and 3 of Li et al. (2022) on cm108, with our figures beside theirs."""

import logging
import statistics

from ..core import Instance
from ..core.budget import Budget
from ..core.limits import positive, whole
from ..core.table import Table
from ..heuristics.search import load_kernels
from ..planning.driving import simulate
from ..planning.levels import plans_by_alpha
from ..planning.planned import find_plan
from ..planning.request import free_cores
from ..planning.sweep import ALPHAS

# For each α: best, worst, mean and standard deviation (Table 2), then Ac and No of DTD, PR and OPRS (Table 3).
PUBLISHED = (
    ((3932.524, 4271.403, 4090.194, 77.623), ((715.103, 2), (513.963, 1), (361.379, 1))),
    ((3968.080, 4212.892, 4103.278, 65.650), ((597.132, 3), (426.331, 3), (330.416, 1))),
    ((4213.748, 4556.877, 4378.956, 97.376), ((775.287, 3), (626.603, 2), (553.434, 1))),
    ((4288.399, 4580.351, 4383.574, 78.672), ((587.083, 1), (407.562, 1), (396.955, 1))),
    ((4621.541, 4888.383, 4746.303, 71.472), ((250.053, 0), (223.872, 0), (223.872, 0))),
    ((4619.954, 4999.610, 4766.695, 95.832), ((206.654, 0), (195.305, 0), (193.693, 0))),
    ((4889.071, 5238.128, 5067.479, 97.318), ((0, 0), (0, 0), (0, 0))),
    ((5002.609, 5285.134, 5137.559, 79.802), ((0, 0), (0, 0), (0, 0))),
    ((5294.849, 5480.550, 5399.496, 59.208), ((0, 0), (0, 0), (0, 0))),
    ((5171.699, 5646.173, 5408.953, 108.602), ((0, 0), (0, 0), (0, 0))),
)
_CAUTION_2 = (
    "The paper's best costs run from 1% above to 9% below the best plans known under the stated rules, "
    "so they may rest on looser ones. They are shown for orientation, not as targets."
)
_CAUTION_3 = (
    "The paper's figures come from its own plans and from one draw of demands that it does not give. "
    "It defines neither PR nor the price of lateness, so those are our choices."
)


def paper_tables(cm108: Instance, runs: int, time_limit: float, scenarios: int, seed: int) -> list[Table]:
    """`runs` runs of IGWO and one of the hybrid search at each α, and the hybrid's plans driven under each policy."""
    runs = whole("runs", runs)
    time_limit = positive("the time limit", time_limit)
    scenarios = whole("scenarios", scenarios)
    levels = [cm108.with_parameters(alpha=alpha, spread=0.25) for alpha in ALPHAS]
    for algorithm in ("hybrid", "igwo"):
        load_kernels(cm108, algorithm, Budget(None))
    plans, _ = plans_by_alpha(levels[::-1], Budget(time_limit * len(levels)), seed, free_cores())
    second = []
    third = []
    for level, (published, repairs) in zip(levels, PUBLISHED, strict=True):
        logging.getLogger("fuzzyvrp").info("alpha = %g: running IGWO and the policies", level.alpha)
        costs = [find_plan(level, "igwo", Budget(time_limit), seed + run).cost for run in range(runs)]
        ours = min(costs), max(costs), statistics.fmean(costs), statistics.stdev(costs) if runs > 1 else 0.0
        driven = simulate(level, plans[level.alpha], scenarios=scenarios, seed=seed)
        second.append((f"{level.alpha:g}", *(f"{value:.1f}" for value in (*published, *ours, driven.planned_cost))))
        theirs = (f"{extra:.0f} / {late}" for extra, late in repairs)
        mine = (f"{result.extra_cost:.0f} / {result.mean_late_customers:.1f}" for result in driven.policies.values())
        third.append((f"{level.alpha:g}", f"{published[0]:.1f}", *theirs, f"{driven.planned_cost:.1f}", *mine))
    spread = ("best", "worst", "mean", "s.d.")
    return [
        Table(
            "Table 2: planned cost on cm108, spread 0.25",
            ("α", *(f"Paper {name}" for name in spread), *(f"IGWO {name}" for name in spread), "Hybrid"),
            tuple(second),
            (f"Ours: {runs} runs of {time_limit:g} s. The paper's: 30 runs of 60 s.", _CAUTION_2),
        ),
        Table(
            "Table 3: extra cost Ac / late customers No",
            ("α", "Paper Pc", "Paper DTD", "Paper PR", "Paper OPRS", "Pc", *driven.policies),
            tuple(third),
            (f"Ours: means over {scenarios:,} common days, on the hybrid's plans. Rc = Pc + Ac.", _CAUTION_3),
        ),
    ]
