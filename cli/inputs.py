"""Reading what a command is given."""

from pathlib import Path

from ..core import InputError, Instance, Plan
from ..core.errors import located
from ..instances.plans import read_plan
from ..instances.reading import read_instance
from .options import Settings
from .printing import tell

FILE_SETTINGS = ("distances", "durations", "encoding")


def load_instance(source: str, settings: Settings) -> Instance:
    """Read the instance, and say which units and travel times are assumed."""
    from ..report.tables import assumptions

    instance = read_instance(source, **settings)
    tell(f"{instance.name}: {assumptions(instance)}")
    return instance


def load_with_plan(source: str, path: Path, settings: Settings) -> tuple[Instance, Plan]:
    """The instance under the plan's recorded parameters, which `settings` override and are extended by."""
    settings |= recorded(path, read_plan(path)) | settings
    instance = load_instance(source, settings)
    return instance, read_plan(path, instance)


def recorded(path: Path, plan: Plan) -> Settings:
    """The plan's parameters. Its matrix files are named relative to the plan's own folder."""
    settings = dict(plan.parameters)
    with located(path):
        for name in FILE_SETTINGS:
            if not isinstance(settings.get(name, ""), str):
                raise InputError(f"the parameter {name} must be text")
    return settings | {name: path.parent / settings[name] for name in ("distances", "durations") if name in settings}
