"""A plant's cost rates, as the library takes them and as they stand under [costs]."""

from dataclasses import dataclass
from typing import Annotated

from cellform.values import Amount, Currency, Flag, Period, Positive


@dataclass(frozen=True)
class Costs:
    """What a trip between areas and moving a machine cost, and over how many periods a saving counts.

    `period` and `currency` change only the wording.
    """

    trip: Annotated[Amount | None, Flag("What one trip between areas costs.", "X", "trip_cost")] = None
    move: Annotated[Amount | None, Flag("What moving one machine costs.", "X", "move_cost")] = None
    horizon: Annotated[Positive | None, Flag("The number of periods over which a saving counts.", "PERIODS")] = None
    period: Annotated[Period | None, Flag("The time that the demand covers.")] = None
    currency: Annotated[Currency | None, Flag("What amounts of money are in, such as € or EUR.", "TEXT")] = None
    distance: Annotated[Amount | None, Flag("What carrying a lot one unit of length costs.", "X", "distance_cost")] = (
        None
    )
