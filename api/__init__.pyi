from .core import (
    Assignment as Assignment,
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
    VehicleType as VehicleType,
)
from .core.review import Review as Review
from .heuristics.algorithms import IGWO as IGWO
from .instances.catalogue import fetch as fetch
from .instances.generator import generate as generate
from .instances.late_orders import add_orders as add_orders
from .instances.plans import read_plan as read_plan, write_plan as write_plan
from .instances.reading import instance_from_records as instance_from_records, read_instance as read_instance
from .instances.tables.demands import read_demands as read_demands
from .instances.writing import write_instance as write_instance
from .models.formulations import build_model as build_model, write_model as write_model
from .planning.crosscheck import crosscheck as crosscheck
from .planning.driving import simulate as simulate, trace_day as trace_day
from .planning.editing import move_stop as move_stop
from .planning.fit import fit as fit
from .planning.fit_times import fit_times as fit_times
from .planning.prove import solve_exact as solve_exact
from .planning.results import Fit as Fit, Sweep as Sweep, TimeFit as TimeFit
from .planning.solve import solve as solve
from .planning.sweep import sweep as sweep
from .reopt.dispatch.dispatcher import Dispatcher as Dispatcher
from .reopt.policies.own import Decision as Decision, Policy as Policy, VehicleState as VehicleState
from .reopt.results import (
    Advice as Advice,
    CustomerRisk as CustomerRisk,
    PolicyResult as PolicyResult,
    Proposal as Proposal,
    Simulation as Simulation,
    VehicleRisk as VehicleRisk,
)
from .report.exports import export_plan as export_plan
from .report.page import write_report as write_report
from .report.plots import (
    plot_convergence as plot_convergence,
    plot_costs as plot_costs,
    plot_lateness as plot_lateness,
    plot_loads as plot_loads,
    plot_policies as plot_policies,
    plot_proof as plot_proof,
    plot_routes as plot_routes,
    plot_sweep as plot_sweep,
    plot_timeline as plot_timeline,
)
from .report.review_sheet import write_review as write_review
from .report.study_plots import plot_campaign as plot_campaign
from .report.trace_plot import plot_trace as plot_trace
from .studies.campaign import run_campaign as run_campaign
from .studies.log import read_log as read_log
from .studies.results import Run as Run, Summary as Summary
from .studies.summary import summarise as summarise
from .uncertainty.demands import sample_demands as sample_demands
from .validation.audit import audit as audit
from .validation.certificate import Certificate as Certificate
from .validation.comparison import Crosscheck as Crosscheck
from .validation.dispatched_day import audit_review as audit_review
from .validation.findings import Audit as Audit, Verdict as Verdict, Violation as Violation
from .validation.replay import audit_trace as audit_trace

__version__: str
