"""What a stored result records about how it was made."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import Assignment, Instance, Plan
from ..core.table_reading import READING
from ..instances.documents import format_of, least_format
from ..instances.plans import plan_document
from ..instances.settings_files import relative_path
from ..instances.tables.options import TableOptions
from .options import Settings, files_in


def plan_record(instance: Instance, plan: Plan, extra: dict[str, Any]) -> dict[str, Any]:
    """The JSON document of a plan, with the `extra` keys of the command that made it."""
    document = plan_document(plan)
    account = stored(instance.reading, "options", "tables", "pair_rows") if instance.reading else {}
    return {"instance": instance.name, **extra, **document, READING: account | document[READING]}


def with_files(plan: Plan, settings: Settings, path: Path) -> Plan:
    """The plan as it is stored at `path`, with the files and the options for reading that it was made with."""
    files: Settings = {name: relative_path(file, path.parent) for name, file in files_in(settings).items()}
    files |= {name: settings[name] for name in ("encoding", READING, *TableOptions.__annotations__) if name in settings}
    return replace(plan, parameters={**plan.parameters, **files})


def format_for(instance: Instance, parameters: Settings, assignments: Sequence[Assignment] = ()) -> dict[str, int]:
    """The key that makes an earlier release refuse a result that it would misread."""
    return {
        "format": format_of(parameters, assignments, least_format(instance.everyday_rules, instance.has_optional_rules))
    }


def stored(result: object, *left_out: str) -> dict[str, Any]:
    """A result's fields as the keys of a document."""
    return {name: value for name, value in vars(result).items() if name not in left_out}
