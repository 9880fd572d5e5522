"""The prices in the objective."""

from dataclasses import dataclass, fields

from .limits import number


@dataclass(frozen=True)
class Costs:
    """The prices in the objective. The defaults are the paper's, except for `late`, to which it gives no value.

    Attributes:
        vehicle: The price of each vehicle that is used.
        distance: The price of a kilometre.
        waiting: The price of an hour of waiting.
        late: The price of an hour of lateness. Only the real day allows lateness.

    Raises:
        InputError: If a price is negative.
    """

    vehicle: float = 300.0
    distance: float = 1.5
    waiting: float = 15.0
    late: float = 60.0

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, number(f"the {field.name} cost", getattr(self, field.name), 0))
