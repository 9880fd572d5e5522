"""Reading what a command is given."""

import filecmp
import os
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core import InputError, Instance, Plan
from ..core.errors import located, warn
from ..core.plan import other_roads, recorded_reading
from ..core.silence import silence
from ..core.table_reading import READING
from ..instances.catalogue import locate
from ..instances.firm_settings import FROM_FILE, rivals_of
from ..instances.formats.kinds import check_is_whole_plan
from ..instances.plans import PlanFile, read_plan_file
from ..instances.reading import read_source
from ..instances.stored_reading import without_reading
from ..instances.tables.releases import THIRD
from ..report.tables import assumptions
from ..sheets.choices import joined
from ..validation.audit import audit
from .options import FILE_SETTINGS, Settings, files_in, flag_of
from .printing import tell

_MATRICES = ("distances", "durations")


@dataclass(frozen=True)
class Given:
    """An instance, the `settings` that it was read with, and every file that went into it."""

    instance: Instance
    settings: Settings
    files: list[Path]


@dataclass(frozen=True)
class GivenPlan(Given):
    """With a plan, and every key of the plan's file."""

    plan: Plan
    document: dict[str, Any]


def load_instance(source: str, settings: Settings) -> Given:
    """Reads the instance, and says how."""
    return _given(read_source(source, settings).instance, source, settings)


def load_with_plan(
    source: str,
    path: Path,
    settings: Settings,
    is_familiar: bool = False,
    fits: Callable[[Instance, Plan], bool] = lambda instance, plan: audit(instance, plan).ok,
    replays_traces: bool = False,
) -> GivenPlan:
    """Reads a plan, and its instance as the plan has recorded it unless an option says otherwise.

    Where a plan leaves open how its tables were read, the way is taken under which it `fits`, or passes the audit.
    """
    stored = read_plan_file(path)
    settings = _less_what_is_recorded(settings, stored)
    recorded = _still_in_force(stored, settings)
    if "columns" in settings and isinstance(mapped := stored.plan.parameters.get("columns"), dict):
        settings = settings | {"columns": joined(mapped, settings["columns"])}
    settings = recorded | settings
    with silence() if is_familiar else nullcontext():
        reading = read_source(source, settings, lambda instance: fits(instance, stored.plan_for(instance)))
    given = _given(reading.instance, source, settings, is_familiar)
    for name, stated in reading.stated.items():
        if recorded.get(name) not in (None, stated):
            _warn_of_conflict(name, stored.path, recorded[name], source, stated)
    if not replays_traces:
        with located(path):
            check_is_whole_plan(stored.document, given.instance)
    plan = stored.plan_for(given.instance)
    if note := other_roads(given.instance, plan):
        warn(note)
    return GivenPlan(given.instance, given.settings, given.files, plan, stored.document)


def files_of(source: str, settings: Settings) -> list[Path]:
    return [locate(source), *files_in(settings).values()]


def _given(instance: Instance, source: str, settings: Settings, is_familiar: bool = False) -> Given:
    """Says how the instance was read, unless it `is_familiar`."""
    if not is_familiar:
        tell(f"{instance.name}: {assumptions(instance)}")
    kept = {name: value for name, value in without_reading(settings).items() if (name, value) != ("split", False)}
    return Given(instance, kept | recorded_reading(instance), files_of(source, settings))


def _less_what_is_recorded(settings: Settings, stored: PlanFile) -> Settings:
    """What a plan has recorded overrides the firm's settings, which may have been overridden when it was made."""
    if FROM_FILE not in settings:
        return settings
    path, options = settings[FROM_FILE]
    recorded = {name: value for name, value in _recorded(stored).items() if value is not None}
    usual = {name: value for name, value in settings.items() if name not in (*options, FROM_FILE)}
    for name in usual.keys() & recorded:
        made_with, value = recorded[name], usual[name]
        is_another_file = isinstance(value, Path) and name != "orders" and not _have_one_content(made_with, value)
        if is_another_file or (isinstance(value, int | float) and made_with != value):
            _warn_of_conflict(name, stored.path, made_with, path, value)
    settled = {*recorded, *rivals_of(recorded)}
    if "customers" in recorded[READING]:  # Then it has recorded all that made its stops.
        settled |= {"orders", "date", "split"}
    own = {name: options[name] if name in recorded else settings[name] for name in options if name in settings}
    return {name: value for name, value in usual.items() if name not in settled} | own


def _still_in_force(stored: PlanFile, settings: Settings) -> Settings:
    """What the plan has recorded and no option overrides. A map and a matrix override each other."""
    recorded = _recorded(stored)
    matrices = {name: recorded[name] for name in _MATRICES if name in recorded}
    overridden = {*settings, *(_MATRICES if "roads" in settings else ())}
    is_map_gone = "roads" in recorded and not os.path.exists(recorded["roads"])  # The instance may hold its matrices.
    if is_map_gone or settings.keys() & _MATRICES:
        overridden.add("roads")
    for name, file in matrices.items():
        if name in settings and not _have_one_content(file, settings[name]):
            warn(f"the plan was made on other roads: the {name} of {file}, where it now has those of {settings[name]}")
    return {name: value for name, value in recorded.items() if name not in overridden}


def _have_one_content(one: Path, other: Path) -> bool:
    """Or so it is assumed of a file that has been moved."""
    return not (os.path.isfile(one) and os.path.isfile(other)) or filecmp.cmp(one, other, shallow=False)


def _recorded(stored: PlanFile) -> Settings:
    """The plan's parameters. Its files are named relative to the plan's own folder."""
    assumed = {"releases": [THIRD], "is_assumed": True}  # What that release opened still opens.
    settings = {READING: assumed, **stored.plan.parameters}
    with located(stored.path):
        for name in (*FILE_SETTINGS, "encoding"):
            if not isinstance(settings.get(name, ""), str):
                raise InputError(f"the parameter {name} must be text")
    return settings | {name: stored.path.parent / settings[name] for name in FILE_SETTINGS if name in settings}


def _warn_of_conflict(name: str, plan: Path, recorded: object, source: object, stated: object) -> None:
    used, other = (f"{value:.12g}" if isinstance(value, float) else value for value in (recorded, stated))
    warn(
        f"{plan} was made with {name.replace('_', ' ')} {used}, but {source} says {other}. The plan's {used} is used; "
        f"give {flag_of(name)} {other} to use the other"
    )
