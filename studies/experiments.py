"""The campaigns behind the paper's tables."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from pathlib import Path

from ..core import InputError, Instance, NoPlanFoundError
from ..core.limits import whole
from ..core.table import Table
from ..planning.own_search import OwnSearch
from ..planning.sweep import ALPHAS
from .campaign import run_campaign
from .paper_tables import table_1, table_2, table_3, with_fuzzy_demand
from .results import Run, Summary
from .summary import summarise


def tables_wanted(numbers: Iterable[int], scenarios: int) -> set[int]:
    """Bad arguments are refused here, before the first run."""
    whole("scenarios", scenarios)
    if unknown := set(numbers) - {1, 2, 3}:
        raise InputError(f"the paper has Tables 1, 2 and 3, and no Table {min(unknown)}")
    return set(numbers)


class Experiments:
    """Runs campaigns into one `log`. `summaries` has one for each campaign."""

    def __init__(
        self, log: Path, runs: int, seed: int, time_limit: float, workers: int | None, scheduler: str | None
    ) -> None:
        self._run = partial(
            run_campaign, log=log, seed=seed, time_limit=time_limit, workers=workers, scheduler=scheduler
        )
        self._runs = runs
        self._seed = seed
        self.summaries: list[Summary] = []

    def first_table(self, instances: Sequence[Instance], searches: Sequence[str | OwnSearch]) -> tuple[Table, Summary]:
        """Table 1, and the summary that has its tests."""
        runs = self._campaign(instances, searches, (), self._runs)
        summary = self._summary(runs, instances)
        return table_1(runs, summary), summary

    def fuzzy_tables(self, cm108: Instance, wanted: Collection[int], scenarios: int) -> list[Table]:
        """Tables 2 and 3, as far as they are `wanted`. Both rest on the same runs of IGWO."""
        fuzzy = with_fuzzy_demand(cm108)
        runs = self._campaign([fuzzy], ["igwo"], ALPHAS, self._runs)
        if 2 in wanted:
            runs += self._campaign([fuzzy], ["hybrid"], ALPHAS, 1)
        summary = self._summary(runs, [fuzzy])
        if failed := [*summary.rejected, *(run for run in runs if run.cost is None)]:
            raise NoPlanFoundError(f"a run at alpha = {failed[0].alpha:g} has no valid plan: {failed[0].error}")
        tables = [table_2(runs, summary)] if 2 in wanted else []
        return tables + ([table_3(fuzzy, runs, scenarios, self._seed)] if 3 in wanted else [])

    def _campaign(
        self, instances: Sequence[Instance], searches: Sequence[str | OwnSearch], alphas: Sequence[float], runs: int
    ) -> list[Run]:
        """Only the runs that were asked for, whatever else the log holds."""
        logged = self._run(instances, algorithms=searches, alphas=alphas, runs=runs)
        cases = {(instance.name, alpha) for instance in instances for alpha in alphas or [instance.alpha]}
        names = set(map(str, searches))
        seeds = range(self._seed, self._seed + runs)
        return [
            run for run in logged if (run.instance, run.alpha) in cases and run.algorithm in names and run.seed in seeds
        ]

    def _summary(self, runs: Sequence[Run], instances: Sequence[Instance]) -> Summary:
        self.summaries.append(summarise(runs, instances))
        return self.summaries[-1]
