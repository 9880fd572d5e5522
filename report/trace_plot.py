"""One day as the paper's Figure 1 draws it: the planned route, the failure, the reload and the new order."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..core import Assignment, Customer, Depot, Event, Id, InputError, Instance, Plan, Trace
from ..core.errors import require
from ..core.limits import whole
from ..core.plan import assignments_of
from ..core.travel import points_of
from ..core.vehicle_choice import named_vehicles
from ..core.wording import words_for
from .labels import add_labels
from .plots import BLUE, GREY, ORANGE, RED, axes_for, frame_map, label_text, require_coordinates

_MOST_LABELLED = 45
_MOST_SPELT_OUT = 3  # Routes whose orders are written under the map.
_LINE_LENGTH = 110
_BEND = 0.08  # Of a leg by way of the depot, so that the ways there and back both show.
_STOPS = ("serve", "fail", "unload", "reload", "return")


def plot_trace(
    instance: Instance, plan: Plan, trace: Trace, ax: Axes | None = None, *, route: int | None = None
) -> Axes:
    """Draw one day on a map: the planned route, where the vehicle ran short, its reloads and its new order.

    Legs are drawn as straight lines.

    Args:
        instance: The instance.
        plan: The plan that was driven.
        trace: The day, as `trace_day` returns it.
        ax: The axes to draw on. By default a new figure is made.
        route: The number of the one route to draw, from 1. By default every route that did not go as planned is drawn,
            and the others are faint.

    Returns:
        The axes.

    Raises:
        InputError: If the instance has no coordinates, if the trace has another number of routes than the plan, or if
            the plan has no such route.
    """
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    require("trace", trace, Trace)
    require_coordinates(instance)
    if len(trace.events) != len(plan.routes):
        raise InputError(f"the plan has {len(plan.routes)} routes and the trace {len(trace.events)}: it is of another")
    planned = [_planned_stops(instance, *one) for one in zip(plan.routes, assignments_of(plan), strict=True)]
    driven = [[event for event in events if event.kind in _STOPS] for events in trace.events]
    changed = [index for index, events in enumerate(driven) if [event.place for event in events] != planned[index][1:]]
    shown = changed if route is None else [whole("route", route, 1, len(plan.routes)) - 1]
    shown = shown or list(range(len(plan.routes)))
    ax = axes_for(ax)
    for index, stops in enumerate(planned):
        if index in shown:
            _draw_day(ax, instance, stops, driven[index])
        elif route is None:
            ax.plot(*_points(instance, stops).T, ".-", color=GREY, linewidth=0.5, markersize=3, zorder=0)
    customers = [stop for index in shown for stop in plan.routes[index]]
    if customers and len(customers) <= _MOST_LABELLED:
        points = _points(instance, customers)
        add_labels(ax, [(label_text(stop), x, y) for stop, (x, y) in zip(customers, points, strict=True)], points)
    frame_map(ax, instance)
    ax.legend(handles=_keys(instance), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    ax.set_title(f"The day under {trace.policy}, at a cost of {trace.cost:,.2f}", fontsize=10, parse_math=False)
    if len(shown) <= _MOST_SPELT_OUT:
        lines = [line for index in shown for line in _orders_text(index + 1, planned[index], driven[index])]
        ax.annotate(
            "\n".join(lines), (0, 0), (0, -38), "axes fraction", "offset points", va="top", size=7, parse_math=False
        )
    return ax


def _planned_stops(instance: Instance, route: Sequence[Id], assignment: Assignment) -> list[Id]:
    """With its depots and its planned reloads."""
    vehicle = (named_vehicles(instance, assignment) or instance.vehicle_types)[0]
    reloads_after = set(map(str, assignment.reloads_after))
    start = instance.places[vehicle.start].id
    stops = [start]
    for stop in route:
        stops += [_place(instance, stop).id, *[start] * (str(stop) in reloads_after)]
    return stops if vehicle.end is None or not route else [*stops, instance.places[vehicle.end].id]


def _draw_day(ax: Axes, instance: Instance, planned: Sequence[Id], events: Sequence[Event]) -> None:
    ax.plot(*_points(instance, planned).T, "--", color="#777", linewidth=0.9, zorder=1)
    planned_legs = set(pairwise(planned))
    places = [planned[0], *(event.place for event in events)]
    for index, leg in enumerate(pairwise(places)):
        is_detour = "reload" in (events[index].kind, events[index - 1].kind if index else "")
        colour = "black" if leg in planned_legs else ORANGE if is_detour else BLUE
        tail, head = _points(instance, leg)
        arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": colour, "shrinkA": 3, "shrinkB": 3, "linewidth": 1.2}
        arrow["connectionstyle"] = f"arc3,rad={_BEND if colour == ORANGE else 0}"
        ax.annotate("", tuple(head), tuple(tail), arrowprops=arrow, zorder=2)
    ax.plot(*_points(instance, places).T, "o", color="black", markerfacecolor="white", markersize=5, zorder=3)
    if failures := [event.place for event in events if event.kind in ("fail", "unload")]:
        ax.plot(*_points(instance, failures).T, "X", color=RED, markersize=10, zorder=4)


def _keys(instance: Instance) -> list[Line2D]:
    words = words_for(instance)
    return [
        Line2D([], [], linestyle="--", color="#777", label="Planned route"),
        Line2D([], [], color="black", label="Driven as planned"),
        Line2D([], [], linestyle="", marker="X", color=RED, markersize=9, label="Failure"),
        Line2D([], [], color=ORANGE, label=f"To {words.reload}, and on"),
        Line2D([], [], color=BLUE, label="New order"),
        Line2D([], [], linestyle="", marker="s", color="black", label="Depot"),
    ]


def _orders_text(number: int, planned: Sequence[Id], events: Sequence[Event]) -> list[str]:
    driven = [
        planned[0],
        *(f"{event.place}{'' if event.kind in ('serve', 'reload', 'return') else '×'}" for event in events),
    ]
    orders = {f"Route {number} as planned": planned, "As driven": driven}
    texts = [f"{title}: {', '.join(map(label_text, stops))}" for title, stops in orders.items()]
    return [line for text in texts for line in textwrap.wrap(text, _LINE_LENGTH, subsequent_indent="    ")]


def _place(instance: Instance, stop: Id) -> Depot | Customer:
    node = instance.node(stop)
    if node is None:
        raise InputError(f"the day has a stop at {stop}, which the instance does not have")
    return instance.places[node]


def _points(instance: Instance, stops: Sequence[Id]) -> np.ndarray:
    return points_of(_place(instance, stop) for stop in stops)
