"""The columns that the input tables may have, as they are named under [columns]."""

from typing import Annotated

from cellform.values import Flag, Model, Name, optional


class _OfRoutings(Model):
    """Routings, parts and orders."""

    part: Annotated[Name | None, Flag("Header of the part column.", "NAME", "part_column")] = optional("The part.")
    machine: Annotated[Name | None, Flag("Header of the machine column.", "NAME", "machine_column")] = optional(
        "The machine."
    )
    route: str | None = optional("A whole route in one cell.")
    sequence: Annotated[str | None, Flag("Header of the operation numbers.", "NAME", "sequence_column")] = optional(
        "The operation number, such as 0010, OP10 or 10A."
    )
    demand: Annotated[str | None, Flag("Header of the demand column.", "NAME", "demand_column")] = optional(
        "Pieces per period, counted once for each part."
    )
    quantity: str | None = optional("An order's pieces. A part's orders add up to its demand.")
    order: str | None = optional("The work order.")
    description: str | None = optional("Shown beside the part.")
    plant: Annotated[
        str | None, Flag("Header of the column that splits the export into plants.", "NAME", "plant_column")
    ] = optional("Splits an export into plants.")
    routing: str | None = optional("The key that joins routings to parts.")
    alternative: str | None = optional("Tells a part's alternative routings apart.")


class _OfTimes(Model):
    """Times."""

    run_time: Annotated[str | None, Flag("Header of the time for one piece.", "NAME", "run_time_column")] = optional(
        "The time for one piece."
    )
    run_time_unit: str | None = optional("Its unit.")
    run_time_per: str | None = optional("The pieces that it covers.")
    setup_time: str | None = optional("The time to set up one lot.")
    setup_time_unit: str | None = optional("Its unit.")
    lot_size: str | None = optional("Pieces per lot.")
    duration: Annotated[str | None, Flag("Header of the time that a log's row took.", "NAME", "duration_column")] = (
        optional("The time that a log's row took.")
    )
    start: str | None = optional("When it began.")
    end: str | None = optional("When it ended.")
    lifecycle: str | None = optional("The kind of event in a process-mining log.")


class _OfMachines(Model):
    """Machines."""

    machine_type: Annotated[
        str | None, Flag("Header of the column that pools machines.", "NAME", "machine_type_column")
    ] = optional("Pools machines into types. Used only if you name it.")
    machine_name: str | None = optional("The name for a work centre's id.")
    count: str | None = optional("Machines owned. Default: the type's members, or 1.")
    available_hours: str | None = optional("One machine's hours, replacing the setting.")
    setup_cost: str | None = optional("The price of one more machine.")
    move_cost: str | None = optional("The cost of moving one, replacing the setting.")
    min_copies: str | None = optional("The fewest cells that hold this type, in place of the sweep's copies.")
    max_copies: str | None = optional("The most cells that hold it.")
    width: str | None = optional("A machine's size along x, with working room.")
    depth: str | None = optional("Its size along y.")
    fixed: str | None = optional("Yes if it may never move.")


class _OfLayouts(Model):
    """Layouts."""

    cell: Name | None = optional("A machine's area in a layout.")
    x: str | None = optional("The machine's centre, along the hall's width.")
    y: str | None = optional("Its centre along the hall's depth.")
    turned: str | None = optional("Yes, 90 or 270 if its width runs along y.")


class Columns(_OfLayouts, _OfMachines, _OfTimes, _OfRoutings):
    """The header of each column that is not recognised. An empty string says that there is no such column."""
