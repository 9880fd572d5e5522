"""The prices in the objective."""

from dataclasses import dataclass, fields

from .limits import number


@dataclass(frozen=True)
class Costs:
    """What a plan pays. The defaults are the paper's, but for `late`, to which it gives no value.

    Attributes:
        vehicle: For each vehicle used.
        distance: For a kilometre.
        waiting: For an hour of waiting.
        late: For an hour of lateness, which only stage two allows.
    """

    vehicle: float = 300.0
    distance: float = 1.5
    waiting: float = 15.0
    late: float = 60.0

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, number(f"the {field.name} cost", getattr(self, field.name), 0))
