"""Vehicle routing with several time windows a customer and fuzzy demand.

The names in `__all__` are the public interface, and keep working in later releases. The subpackages are not public.
Each name is imported on first use, so that Numba, Pyomo and Matplotlib load only when they are needed.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

_HOMES = {
    ".core": "Costs Customer Depot Event FuzzyDemand Instance Plan Trace Travel",
    ".core.errors": "FuzzyVRPError InfeasibleError InputError InputWarning NoPlanFoundError",
    ".instances.catalogue": "fetch",
    ".instances.generator": "generate",
    ".instances.plans": "read_plan write_plan",
    ".instances.reading": "instance_from_records read_instance",
    ".instances.tables.demands": "read_demands",
    ".instances.writing": "write_instance",
    ".models.formulations": "build_model write_model",
    ".reopt.dispatch": "Dispatcher",
    ".reopt.results": "Advice PolicyResult Simulation",
    ".reopt.sampling": "sample_demands",
    ".reopt.simulation": "simulate trace_day",
    ".report.exports": "export_plan",
    ".report.page": "write_report",
    ".report.plots": "plot_convergence plot_costs plot_loads plot_policies plot_routes plot_sweep plot_timeline",
    ".studies.campaign": "run_campaign",
    ".studies.log": "read_log",
    ".studies.results": "Run Summary Sweep",
    ".studies.summary": "summarise",
    ".studies.sweep": "sweep",
    ".validation.audit": "audit",
    ".validation.certificate": "Certificate",
    ".validation.comparison": "Crosscheck",
    ".validation.crosscheck": "crosscheck",
    ".validation.findings": "Audit Verdict Violation",
    ".validation.replay": "audit_trace",
    ".validation.solvers": "solve solve_exact",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if _TYPE_CHECKING:
    from .core import (
        Costs as Costs,
        Customer as Customer,
        Depot as Depot,
        Event as Event,
        FuzzyDemand as FuzzyDemand,
        FuzzyVRPError as FuzzyVRPError,
        InfeasibleError as InfeasibleError,
        InputError as InputError,
        InputWarning as InputWarning,
        Instance as Instance,
        NoPlanFoundError as NoPlanFoundError,
        Plan as Plan,
        Trace as Trace,
        Travel as Travel,
    )
    from .instances.catalogue import fetch as fetch
    from .instances.generator import generate as generate
    from .instances.plans import read_plan as read_plan, write_plan as write_plan
    from .instances.reading import instance_from_records as instance_from_records, read_instance as read_instance
    from .instances.tables.demands import read_demands as read_demands
    from .instances.writing import write_instance as write_instance
    from .models.formulations import build_model as build_model, write_model as write_model
    from .reopt.dispatch import Dispatcher as Dispatcher
    from .reopt.results import Advice as Advice, PolicyResult as PolicyResult, Simulation as Simulation
    from .reopt.sampling import sample_demands as sample_demands
    from .reopt.simulation import simulate as simulate, trace_day as trace_day
    from .report.exports import export_plan as export_plan
    from .report.page import write_report as write_report
    from .report.plots import (
        plot_convergence as plot_convergence,
        plot_costs as plot_costs,
        plot_loads as plot_loads,
        plot_policies as plot_policies,
        plot_routes as plot_routes,
        plot_sweep as plot_sweep,
        plot_timeline as plot_timeline,
    )
    from .studies.campaign import run_campaign as run_campaign
    from .studies.log import read_log as read_log
    from .studies.results import Run as Run, Summary as Summary, Sweep as Sweep
    from .studies.summary import summarise as summarise
    from .studies.sweep import sweep as sweep
    from .validation.audit import audit as audit
    from .validation.certificate import Certificate as Certificate
    from .validation.comparison import Crosscheck as Crosscheck
    from .validation.crosscheck import crosscheck as crosscheck
    from .validation.findings import Audit as Audit, Verdict as Verdict, Violation as Violation
    from .validation.replay import audit_trace as audit_trace
    from .validation.solvers import solve as solve, solve_exact as solve_exact
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import_module("importlib.metadata").version("fuzzyvrp")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'fuzzyvrp' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(_HOME_OF[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


__version__: str
