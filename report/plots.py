"""Matplotlib plots. Each draws on `ax`, or on a new figure if none is given, and returns the axes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.ticker import LogLocator, MaxNLocator, MultipleLocator

from ..core import Customer, InputError, Instance, Plan, Window
from ..core.clock import clock_text
from ..core.errors import require
from ..core.roads import CREDIT
from ..core.travel import points_of
from ..core.wording import words_for
from ..planning.results import Sweep
from ..reopt.results import Z95, Simulation
from ..validation.certificate import Certificate
from ..validation.findings import Audit, RouteAudit
from .labels import add_labels
from .roads import places_along, road_lines
from .tables import cost_parts, credibility_text, customer_of, most_on_board

_MOST_LABELLED = 40
_MOST_PAIRS_JOINED = 30
_ARROW_POINTS = 4  # Of a line along the roads, which give an arrow its direction.
_PURPLE = "#8e6bbf"
_THINNEST_BAR = 0.002  # Of the day, so that a reload that takes no time shows.
_PROOF_WINDOW = 0.03  # The share of the cost that the plot of a proof shows below it, at least.
_NARROWEST_SWEEP = 0.02  # Of the cost, so that levels which differ by rounding alone look alike.
BLUE = "#1f6fb2"
ORANGE = "#e8a33d"
RED = "#c0392b"
GREY = "#c9ced6"
_BAR_STYLES = {  # The colour and the relative width.
    "Window": (GREY, 1.3),
    "Window used": ("#9fd0a8", 1.3),
    "Driving": ("#555", 0.12),
    "Waiting": (ORANGE, 0.8),
    "Service": (BLUE, 0.8),
    "Reload": (RED, 0.8),
    "Break": (_PURPLE, 0.8),
}


def route_colour(number: int) -> str:
    """Ten strong colours, then their lighter twins."""
    return to_hex(colormaps["tab20"](2 * ((number - 1) % 10) + (number - 1) // 10 % 2))


def plot_routes(checked: Audit, ax: Axes | None = None) -> Axes:
    """Draw the routes on a map, with an arrow for the direction of each.

    If the instance was read with a map, the routes follow its roads. Otherwise the legs are straight, and those to and
    from a depot are faint.

    Args:
        checked: The plan, as `audit` returns it.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the instance has no coordinates.
    """
    require("checked", checked, Audit)
    instance = checked.instance
    require_coordinates(instance)
    ax = axes_for(ax)
    count = len(instance.customers)
    labels: list[tuple[str, float, float]] = []
    for route, line in zip(checked.routes, road_lines(checked), strict=True):
        _draw_route(ax, checked, route, line)
        stops = [instance.places[stop.node] for stop in route.stops()]
        labels += [(label_text(stop.id), stop.x or 0, stop.y or 0) for stop in stops]
    if instance.pairs:
        _draw_pairs(ax, checked)
    if instance.travel.map:
        ax.text(0.995, 0.005, f"Roads {CREDIT}", transform=ax.transAxes, ha="right", va="bottom", fontsize=7)
    if count <= _MOST_LABELLED:
        add_labels(ax, labels, np.array([(place.x, place.y) for place in instance.places]))
    frame_map(ax, instance)
    if left_out := [customer_of(instance, omission.customer) for omission in checked.unserved]:
        ax.plot(*np.array([(one.x, one.y) for one in left_out]).T, "x", color="#888", markersize=4, label="Left out")
    if len(checked.routes) <= 20:
        for text in ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8).get_texts():
            text.set_parse_math(False)
    return ax


def require_coordinates(instance: Instance) -> None:
    if any(place.x is None for place in instance.places):
        raise InputError("a map needs coordinates, and this instance has none")


def frame_map(ax: Axes, instance: Instance) -> None:
    """The depots, and axes on which a kilometre is as long in both directions."""
    ax.plot(*points_of(instance.depots).T, "ks", markersize=7, label="Depot", zorder=5)
    geographic = instance.travel.geographic
    latitude = math.radians(instance.depot.y or 0)
    ax.set_aspect(1 / max(0.01, math.cos(latitude)) if geographic else 1, adjustable="datalim")
    ax.set(xlabel="Longitude" if geographic else "x (km)", ylabel="Latitude" if geographic else "y (km)")
    ax.ticklabel_format(useOffset=False)


def _draw_route(ax: Axes, checked: Audit, route: RouteAudit, on_roads: np.ndarray | None) -> None:
    places = places_along(checked.instance, route)
    count = len(checked.instance.customers)
    colour = route_colour(route.number)
    size = 5 if count <= 50 else 3.5 if count <= 300 else 1.5
    points = points_of(places)
    is_customer = np.array([isinstance(place, Customer) for place in places])
    stops = np.where(is_customer[:, None], points, np.nan)
    style: dict[str, Any] = {"color": colour, "markersize": size, "linewidth": size / 3}
    if on_roads is None:
        ax.plot(*points.T, color=colour, linewidth=0.6, alpha=0.5 if count <= 300 else 0.15)
        ax.plot(*stops[1:].T, "o-", label=_route_label(route, "Route "), **style)
        tail = points[0]
        head = points[:2].mean(axis=0)
    else:
        ax.plot(*on_roads.T, "-", alpha=0.85, label=_route_label(route, "Route "), **style)
        ax.plot(*stops.T, "o", zorder=3, **style)
        at = len(on_roads) // 4
        tail = on_roads[at]
        head = on_roads[min(at + _ARROW_POINTS, len(on_roads) - 1)]
    if len(checked.routes) <= 20:
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 16}
        ax.annotate("", tuple(head), tuple(tail), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})


def _draw_pairs(ax: Axes, checked: Audit) -> None:
    """Marks the pickups that are served. If there are few, a dotted line leads from each to its delivery."""
    instance = checked.instance
    served = {stop.node for route in checked.routes for stop in route.stops()}
    points = points_of(instance.places)
    ends = points[np.array([(pair.pickup, pair.delivery) for pair in instance.pairs if pair.pickup in served], int)]
    if not len(ends):
        return
    size = 9 if len(instance.customers) <= 50 else 6.5 if len(instance.customers) <= 300 else 3
    style: dict[str, Any] = {
        "color": "#333",
        "markersize": size,
        "markerfacecolor": "none",
        "markeredgewidth": size / 12,
    }
    ax.plot(*ends[:, 0].T, "^", label="Pickup", zorder=4, **style)
    if len(ends) <= _MOST_PAIRS_JOINED:
        ax.add_collection(LineCollection(list(ends), colors="#555", linewidths=0.8, linestyles=":", label="Pair"))


def plot_timeline(checked: Audit, ax: Axes | None = None, *, route: int | None = None) -> Axes:
    """Draw the day of every vehicle along a time axis, or the stops of one route with their windows.

    Args:
        checked: The plan, as `audit` returns it.
        ax: The axes to draw on. By default a new figure is made.
        route: The number of a route, from 1, to draw a row for each of its stops.

    Returns:
        The axes.

    Raises:
        InputError: If the plan has no such route.
    """
    require("checked", checked, Audit)
    ax = axes_for(ax)
    chosen = [own for own in checked.routes if route in (None, own.number)]
    if route is not None and not chosen:
        raise InputError(f"the plan has no route {route}")
    opens, end = day_span(checked, None if route is None else chosen[0])
    bars: dict[str, list] = {name: [] for name in _BAR_STYLES}
    for line, own in enumerate(chosen):
        for name, position, span in _timeline_bars(checked.instance, own, _THINNEST_BAR * (end - opens)):
            if route is not None or name not in ("Window", "Window used"):
                y = line if route is None else position
                bars[name].append([(min(time, end), y) for time in span])
    labels = list(map(_route_label, chosen)) if route is None else [label_text(one.place) for one in chosen[0].stops()]
    width = min(9, 0.7 * 72 * ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi / max(1, len(labels)))
    for name, (colour, scale) in _BAR_STYLES.items():
        label = words_for(checked.instance).reload.capitalize() if name == "Reload" else name
        if bars[name]:
            ax.add_collection(LineCollection(bars[name], colors=colour, linewidths=width * scale, label=label))
    _label_rows(ax, labels, "Route" if route is None else "Customer")
    ax.set_xlim(opens, end)
    ax.xaxis.set_major_locator(MultipleLocator(tick_minutes(end - opens)))
    ax.xaxis.set_major_formatter(lambda minutes, _: clock_text(minutes))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=7, frameon=False, fontsize=8)
    return ax


def _timeline_bars(instance: Instance, route: RouteAudit, thinnest: float) -> Iterator[tuple[str, int, Window]]:
    """Yields each bar's name, the position of the stop in whose row it lies, and its span. Drives run behind breaks."""
    last = len(route.stops()) - 1
    served = 0
    clock = route.departure
    for activity in route.activities[1:]:
        row = min(served, last) if activity.is_stop or activity.type == "break" else served - 1
        if activity.type != "break":
            yield "Driving", row, (clock, activity.arrival)
            clock = activity.departure
        if activity.type == "reload":
            yield "Reload", row, (activity.start, max(activity.departure, activity.start + thinnest))
        elif activity.type != "end":
            yield "Waiting", row, (activity.arrival, activity.start)
            yield "Service" if activity.is_stop else "Break", row, (activity.start, activity.departure)
        if activity.is_stop:
            for window in customer_of(instance, activity.place).windows:
                yield "Window used" if window == activity.window else "Window", row, window
            served += 1


def plot_loads(checked: Audit, ax: Axes | None = None) -> Axes:
    """Draw each trip's fuzzy load as a triangle against the capacity, with its credibility.

    With pairs, a bar behind the triangle shows the most that is on board.

    Args:
        checked: The plan, as `audit` returns it.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    require("checked", checked, Audit)
    ax = axes_for(ax)
    trips = [(route, *trip) for route in checked.routes for trip in enumerate(route.trips, 1)]
    has_pairs = bool(checked.instance.pairs)
    if has_pairs:
        ax.barh(range(len(trips)), [most_on_board(route, number) for route, number, _ in trips], 0.7, color=GREY)
    for line, (_, _, trip) in enumerate(trips):
        if has_pairs and not trip.load[2]:
            continue
        colour = BLUE if trip.credibility == 1 else ORANGE if trip.credibility >= checked.instance.alpha else RED
        ax.fill(trip.load, (line + 0.35, line - 0.35, line + 0.35), facecolor=colour, edgecolor=colour, alpha=0.8)
        if len(trips) <= 120:
            text = f"Cr {credibility_text(trip.credibility)}"
            ax.text(1.01, line, text, transform=ax.get_yaxis_transform(), va="center", size=7)
    capacities = [route.vehicle.capacity for route, *_ in trips]
    lines = np.arange(len(trips))
    ax.vlines(capacities, lines - 0.5, lines + 0.5, color="black", linestyle="--", linewidth=1)
    labels = [_route_label(route) + (f", trip {number}" if len(route.trips) > 1 else "") for route, number, _ in trips]
    _label_rows(ax, labels, "Route")
    amount = f" of {capacities[0]:g}" if len(set(capacities)) == 1 else ""
    shown = "Load from low through likely to high"
    if has_pairs:
        has_orders = any(trip.load[2] for *_, trip in trips)
        shown = "The most on board (bar), and the orders from the depot" if has_orders else "The most on board"
    ax.set(xlim=(0, None), xlabel=f"{shown}; the line is the capacity{amount}")
    return ax


def plot_costs(checked: Audit, ax: Axes | None = None) -> Axes:
    """Draw what vehicles, distance, waiting, hours and penalties each cost.

    Args:
        checked: The plan, as `audit` returns it.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    require("checked", checked, Audit)
    ax = axes_for(ax)
    parts = {name: cost for name, cost in cost_parts(checked).items() if math.isfinite(cost)}
    ax.bar_label(ax.barh(list(parts), list(parts.values()), color=BLUE), fmt="{:,.2f}", padding=3, size=8)
    ax.invert_yaxis()
    ax.margins(x=0.2)
    ax.set_xlabel("Cost")
    return ax


def plot_convergence(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the best cost of a search against time.

    Args:
        plan: A plan with a `history`, as `solve` returns it.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the plan has no history.
    """
    require("plan", plan, Plan)
    if not plan.history:
        raise InputError("this plan has no history of its search")
    ax = axes_for(ax)
    (seconds, costs) = np.array(plan.history).T
    ax.step(np.maximum(seconds, 1e-3), costs, "o-", where="post", color=BLUE, markersize=2.5)
    ax.set_ylabel("Best cost")
    seconds_on_a_log_scale(ax)
    return ax


def seconds_on_a_log_scale(ax: Axes) -> None:
    ax.set(xscale="log", xlabel="Seconds")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)


def plot_proof(certificate: Certificate, ax: Axes | None = None) -> Axes:
    """Draw the best cost and the lower bound of a proof against time.

    The cost axis leaves out the first values of both, which lie far from the last.

    Args:
        certificate: What `solve_exact` has returned.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the certificate has no plan, or no history of its bound.
    """
    require("certificate", certificate, Certificate)
    if certificate.plan is None or not certificate.bound_history:
        raise InputError("this certificate has no plan, or no history of its bound")
    ax = axes_for(ax)
    plan = certificate.plan
    bounds = certificate.bound_history
    costs = plan.history or ((0.0, plan.cost),)
    end = max(costs[-1][0], bounds[-1][0])
    for label, history in {"Best cost": costs, "Lower bound": bounds}.items():
        ax.step(*np.array([*history, (end, history[-1][1])]).T, where="post", label=label)
    width = max(3 * (plan.cost - certificate.lower_bound), _PROOF_WINDOW * plan.cost) or 1.0
    ax.set(xlabel="Seconds", ylabel="Cost", ylim=(max(0.0, plan.cost - width), plan.cost + width / 2))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False, fontsize=8, loc="lower right")
    return ax


def plot_policies(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """Draw for each policy the share of days that cost at most a given amount.

    Args:
        simulation: What `simulate` has returned.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    require("simulation", simulation, Simulation)
    ax = axes_for(ax)
    for name, result in simulation.policies.items():
        ax.plot(result.percentiles, range(101), label=label_text(name))
    ax.axvline(simulation.planned_cost, color="black", linestyle="--", linewidth=1, label="Planned")
    ax.set(xlabel="Real cost of the day", ylabel="Days at or below (%)", ylim=(0, 101))
    for text in ax.legend(frameon=False, fontsize=8, loc="lower right").get_texts():
        text.set_parse_math(False)
    return ax


def plot_sweep(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Draw the planned cost, the expected cost with its 95% interval, and the 95th percentile against α.

    Args:
        sweep: What `sweep` has returned.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    require("sweep", sweep, Sweep)
    ax = axes_for(ax)
    alphas = [level.alpha for level in sweep.levels]
    outcomes = [level.outcome for level in sweep.levels]
    ax.plot(alphas, [level.planned_cost for level in sweep.levels], "s--", color="#555", markersize=4, label="Planned")
    ax.plot(alphas, [outcome.percentiles[95] for outcome in outcomes], ":", color=ORANGE, label="95th percentile")
    means = [o.mean_cost for o in outcomes]
    errors = [Z95 * o.standard_error for o in outcomes]
    ax.errorbar(alphas, means, errors, fmt="o-", color=BLUE, markersize=4, capsize=3, label="Expected")
    ax.plot(sweep.alpha, sweep.expected_cost, "*", color=RED, markersize=13, label="Recommended plan", zorder=5)
    lowest, highest = ax.get_ylim()
    padding = max(0.0, _NARROWEST_SWEEP * highest - (highest - lowest)) / 2
    ax.set(xlabel="α", ylabel="Cost", ylim=(lowest - padding, highest + padding))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False, fontsize=8)
    return ax


def plot_lateness(result: Sweep | Simulation, ax: Axes | None = None) -> Axes:
    """Draw the expected cost against the chance of lateness of the customer most at risk.

    Args:
        result: A sweep, for a point for each of its plans, or a simulation, for a point for each policy.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    if not isinstance(result, Sweep):
        require("result", result, Simulation)
    ax = axes_for(ax)
    labels = dict[tuple[float, float], list[str]]()
    named = [(f"α {one.alpha:g}", one.outcome) for one in result.levels] if isinstance(result, Sweep) else []
    for name, outcome in named if isinstance(result, Sweep) else result.policies.items():
        labels.setdefault((100 * outcome.worst_late_probability, outcome.mean_cost), []).append(label_text(name))
    for point, names in labels.items():
        ax.plot(*point, "o", color=BLUE, markersize=5)
        ax.annotate(", ".join(names), point, (5, 3), textcoords="offset points", size=7, parse_math=False)
    if isinstance(result, Sweep):
        best = 100 * result.outcome.worst_late_probability, result.expected_cost
        ax.plot(*best, "*", color=RED, markersize=13, label="Recommended plan", zorder=5)
        if result.max_late is not None:
            ax.axvline(100 * result.max_late, color="black", linestyle="--", linewidth=1, label="Limit")
        ax.legend(frameon=False, fontsize=8)
    ax.margins(0.1)
    ax.set(xlabel="Chance of being late, for the customer most at risk (%)", ylabel="Expected cost")
    return ax


def day_span(checked: Audit, route: RouteAudit | None) -> tuple[float, float]:
    """From the first departure to a little after the last return or, for one route, after its windows of the day."""
    routes = [route] if route else checked.routes
    depot = checked.instance.depot
    opens = min((own.departure for own in routes), default=depot.opens)
    times = [own.back for own in routes]
    for stop in route.stops() if route else ():
        times += [min(edge, depot.closes) for edge in customer_of(checked.instance, stop.place).windows[-1]]
    last = max((time for time in times if time < 1e8), default=opens)
    return opens, opens + 1.03 * max(last - opens, 30)


def tick_minutes(span: float) -> float:
    """A round interval that puts at most seven ticks on `span` minutes."""
    return next(
        (step for step in (10, 30, 60, 120, 180, 360, 720) if span <= 7 * step), 1440 * math.ceil(span / 7 / 1440)
    )


def axes_for(ax: Axes | None) -> Axes:
    """The given ones, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    require("ax", ax, Axes)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label_text(text: object) -> str:
    """A user's text, cut short and without what cannot be drawn."""
    return "".join(character if character.isprintable() else " " for character in str(text))[:20]


def _route_label(route: RouteAudit, lead: str = "") -> str:
    return f"{lead}{route.number}" + (f": {label_text(route.vehicle.name)}" if route.vehicle.is_listed else "")


def _label_rows(ax: Axes, labels: list[str], title: str) -> None:
    rows = np.arange(len(labels))
    if len(labels) > 120:
        rows = np.array(
            [row for row in MaxNLocator(40, integer=True).tick_values(0, len(labels)) if row < len(labels)], int
        )
    ax.set_yticks(rows, [labels[row] for row in rows], size=7, parse_math=False)
    ax.set(ylim=(len(labels) - 0.4, -0.6), ylabel=title)
