"""Warnings of a VROOM problem whose roads are probably not the ones that its author has in mind."""

import numpy as np

from ...core.errors import listed, warn
from ...core.roads import DEFAULT_PROFILE
from ...core.travel import great_circle
from ...roads.profiles import profile_in
from .vroom_schema import Matrix, Point, Problem

_NEAR = 1.0  # Kilometres. Places that are nearer may have been moved to one point of a road.
_MOST_NAMED = 3


def warn_of_profiles(problem: Problem) -> None:
    """Of those that have no matrix, where there is no map either."""
    lacking = sorted({one.profile for one in problem.vehicles if problem.matrices_of(one).durations is None})
    if lacking and (problem.matrices or any(profile_in(name) not in (DEFAULT_PROFILE, "van") for name in lacking)):
        on_a_map = ", or give --roads" if all(map(profile_in, lacking)) else ""
        warn(
            f"the file has no matrix for the profile {listed(lacking)}, so all vehicles take the same straight lines, "
            f"or the same --durations; add its durations under matrices{on_a_map}"
        )


def warn_of_zeros(problem: Problem) -> None:
    """A routing engine that has failed, or has no map of the region, answers with zeros."""
    points = _points_by_row(problem)
    for profile, matrices in {one.profile: problem.matrices_of(one) for one in problem.vehicles}.items():
        if matrices.durations is None:
            continue
        for name, matrix in (("durations", matrices.durations), ("distances", matrices.distances)):
            if matrix is not None and (legs := _doubtful_zeros(matrix, points)):
                warn(f"the {name} of the profile {profile} are 0 {legs}; check the matrix")


def _points_by_row(problem: Problem) -> dict[int, Point | None]:
    """The rows of the matrices that are used, with their coordinates if they have any."""
    places = [(task.job.location_index, task.job.location) for task in problem.tasks()]
    for vehicle in problem.vehicles:
        places += [(vehicle.start_index, vehicle.start), (vehicle.end_index, vehicle.end)]
    points: dict[int, Point | None] = {}
    for row, point in places:
        if row is not None:
            points[row] = points.get(row) or point
    return points


def _doubtful_zeros(matrix: Matrix, points: dict[int, Point | None]) -> str:
    """Where they are, in words, or "" if there are none."""
    rows = sorted(points)
    if len(rows) > 1 and not any(matrix[origin][end] for origin in rows for end in rows if origin != end):
        return "between all places, so no order of the stops is better than another"
    degrees = {row: point for row, point in points.items() if point and abs(point[0]) <= 180 and abs(point[1]) <= 90}
    legs = []
    for origin, point in sorted(degrees.items()):
        ends = [end for end in degrees if not matrix[origin][end]]
        lengths = great_circle(point, np.reshape([degrees[end] for end in ends], (-1, 2)).T)
        legs += [f"{origin} to {end} ({km:.0f} km)" for end, km in zip(ends, lengths, strict=True) if km > _NEAR]
        if len(legs) > _MOST_NAMED:
            break
    return f"between places that lie apart: location_index {listed(legs, _MOST_NAMED)}" if legs else ""
