"""The beginning of a route as a proof sees it: with all that decides how it can go on, and at what cost."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, VehicleRecord, require_depot_starts
from ..jit import as_index, inline_kernel
from .access import (
    UNUSED,
    USAGE,
    Usage,
    join_usage,
    leg,
    leg_and_stop,
    may_serve,
    node_at,
    read_usage,
    usage_dominates,
    usage_fits,
    write_usage,
)
from .breaks import can_still_rest, departure_without_break, has_break, with_break
from .cost import cost_for, is_no_dearer
from .load import Load, load_dominates, load_record, no_load, open_pairs, read_load, trip_fits, write_load
from .route import load_after, may_come_next
from .time import (
    PIECE,
    Piece,
    clock_fits,
    duration_fits,
    first_piece,
    most_extra_duration,
    piece_dominates,
    read_piece,
    served_in,
    write_piece,
)


class Label(NamedTuple):
    """A route up to its `node`, for one choice of windows. It may be `owing` its break.

    It does not know its customers. Whoever extends it by a pair's delivery must see to it that the pickup is one.
    """

    node: int
    piece: Piece
    load: Load
    usage: Usage
    owing: bool


def label_record(problem: FleetProblem) -> np.dtype:
    fields = [("node", "i8"), ("piece", PIECE), ("load", load_record(problem)), ("usage", USAGE), ("owing", "?")]
    return np.dtype(fields, align=True)


def first_labels(problem: FleetProblem, vehicle: VehicleRecord) -> list[Label]:
    """One that leaves too late to owe a break, and one that owes it, as far as the vehicle can do these."""
    require_depot_starts(problem, "a proof")
    owing = Label(vehicle["start"], first_piece(vehicle), no_load(problem), UNUSED, True)
    departure = departure_without_break(vehicle)
    late = owing._replace(piece=owing.piece._replace(earliest=departure), owing=False)
    return [late] * bool(departure < np.inf) + [owing] * bool(has_break(vehicle) and departure > vehicle["earliest"])


@inline_kernel
def resting_on_the_way(problem: FleetProblem, vehicle: VehicleRecord, label: Label, node: int) -> Label:
    """For a label that is owing: the one that would reach `node` at the same times without a break."""
    minutes = leg(problem, vehicle, label.node, node).minutes
    minutes = minutes if minutes < np.inf else 0.0  # Without a road the label goes no further anyway.
    arrivals = with_break(vehicle, label.piece, minutes)
    piece = Piece(arrivals.earliest - minutes, arrivals.latest - minutes, arrivals.duration - minutes)
    return Label(label.node, piece, label.load, label.usage, False)


@inline_kernel
def windows_worth_trying(problem: FleetProblem, vehicle: VehicleRecord, label: Label, stop: int) -> tuple[int, int]:
    """The range of the stop's windows from that of the earliest arrival to that of the latest."""
    node = node_at(vehicle, stop)
    minutes = leg(problem, vehicle, label.node, node).minutes
    is_allowed = may_serve(problem, vehicle, node) and may_come_next(problem, vehicle, label.load, False, stop)
    if minutes == np.inf or not is_allowed:
        return 0, 0
    windows = problem.places.windows
    end = as_index(problem.places.sites[node]["last"]) + 1
    first = as_index(problem.places.sites[node]["first"])
    while first < end and label.piece.earliest + minutes > windows[first]["closes"]:
        first += 1
    last = first
    while last < end and label.piece.latest + minutes > windows[last]["closes"]:
        last += 1
    return first, min(last + 1, end)


@inline_kernel
def extended(problem: FleetProblem, vehicle: VehicleRecord, label: Label, stop: int, window: int) -> Label:
    node = node_at(vehicle, stop)
    piece = served_in(problem, label.piece, leg(problem, vehicle, label.node, node).minutes, node, window)
    usage = join_usage(label.usage, leg_and_stop(problem, vehicle, label.node, node))
    return Label(node, piece, load_after(problem, label.load, stop), usage, label.owing)


@inline_kernel
def label_fits(vehicle: VehicleRecord, label: Label) -> bool:
    is_in_time = clock_fits(vehicle, label.piece.earliest) and duration_fits(vehicle, label.piece.duration)
    is_in_time &= not label.owing or can_still_rest(vehicle, label.piece.earliest)
    return is_in_time and trip_fits(vehicle, label.load, False) and usage_fits(vehicle, label.usage)


@inline_kernel
def cost_of_ending(problem: FleetProblem, vehicle: VehicleRecord, label: Label) -> float:
    """Of the whole route, if it ends here; infinite if it cannot."""
    if open_pairs(label.load):
        return np.inf
    last_leg = leg(problem, vehicle, label.node, vehicle["end"])
    end = label.piece.earliest + last_leg.minutes
    if label.owing and end < np.inf and not can_still_rest(vehicle, end):
        label = resting_on_the_way(problem, vehicle, label, vehicle["end"])
    if not clock_fits(vehicle, label.piece.earliest + last_leg.minutes):
        return np.inf
    return cost_for(problem, vehicle, join_usage(label.usage, last_leg), label.piece.duration + last_leg.minutes)


@inline_kernel
def dominates(problem: FleetProblem, vehicle: VehicleRecord, one: Label, other: Label) -> bool:
    """Whether the first does at least as well however the route goes on.

    Both have the same customers and node, and so the same pairs on board.
    """
    return (
        (other.owing or not one.owing)
        and piece_dominates(vehicle, one.piece, other.piece)
        and load_dominates(one.load, other.load)
        and usage_dominates(vehicle, one.usage, other.usage)
        and is_no_dearer(problem, vehicle, one.usage, other.usage, most_extra_duration(one.piece, other.piece))
    )


@inline_kernel
def read_label(record: np.void) -> Label:
    load = read_load(record["load"])
    return Label(record["node"], read_piece(record["piece"]), load, read_usage(record["usage"]), record["owing"])


@inline_kernel
def write_label(record: np.void, label: Label) -> None:
    record["node"] = label.node
    record["owing"] = label.owing
    write_piece(record["piece"], label.piece)
    write_load(record["load"], label.load)
    write_usage(record["usage"], label.usage)
