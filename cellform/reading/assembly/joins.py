"""Joining the tables of parts and orders to the routings."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from cellform.reading.checks.rules import MAX_FIGURE
from cellform.reading.shapes.routings import description_column
from cellform.reading.sources.grid import Remarks, place, quoted, texts
from cellform.reading.tables.headers import match
from cellform.reading.tables.parts import Link
from cellform.reading.tables.spelling import misspelling_of
from cellform.reading.tables.table import Table, has_role
from cellform.reading.values.numbers import read_figures

ORDER_BOOK = re.compile(r"order|demand|forecast|sales|auftr|bedarf", re.I)


def with_parts(frame: pd.DataFrame, link: Link, remarks: Remarks) -> pd.DataFrame:
    """The routings by part, from routings by key. Parts that share a key each get its operations."""
    table, source = link.parts, str(frame["source"].cat.categories[0])
    keys = table.frame(key=table.text(link.position), part=table.text(table.taken["part"])).dropna()
    on = ["key"]
    if "plant" in frame and (position := table.take("plant")) is not None:
        keys["plant"], on = pd.Series(table.text(position)), ["key", "plant"]
    keys = keys[[*on, "part"]].drop_duplicates()
    steps = frame.rename(columns={"part": "key"})
    if unmatched := sorted(set(steps["key"].dropna()) - set(keys["key"])):
        remarks.warnings.append(
            f"{place(steps[steps['key'].isin(unmatched)])}: no part in {table.source} has {link.header} "
            f"{quoted(unmatched)}, so those operations are left out."
        )
    keys = keys.astype(dict.fromkeys(on, object))
    joined = steps[~steps["key"].isin(unmatched)].astype(dict.fromkeys(on, object)).merge(keys, "left", on=on)
    joined = joined[joined["part"].notna() | joined["key"].isna()]
    joined = joined.assign(**{name: texts(joined[name].to_numpy(object)) for name in (*on, "part")})
    remarks.notes.append(
        f'{source} is joined to {table.source}: "{link.header}" is its "{table.headers[link.position]}", and the '
        f'parts are its "{table.headers[table.taken["part"]]}".'
    )
    table.also_used.add(link.position)
    if link.kind == "routing" and "alternative" not in joined:
        joined = joined.assign(alternative=joined["key"], alternative_header=texts(np.full(len(joined), link.header)))
    if link.kind == "operation":
        joined = joined.drop(columns=["sequence", "sequence_text"], errors="ignore")  # they number within a key
    return joined.drop(columns=["key", "description"], errors="ignore").reset_index(drop=True)


def gives_facts(table: Table, parts: Collection[str]) -> bool:
    """Whether a sheet that nobody named is certainly about these parts, and is no stock list or other routings."""
    listed = set(table.text(table.taken["part"]).categories)
    if table.grid.hidden or 2 * len(listed & set(parts)) <= min(len(listed), len(parts)):
        return False
    return any(has_role(table.headers, role, table.columns) for role in ("demand", "lot_size")) or is_order_book(table)


def is_order_book(table: Table) -> bool:
    ordered = any((claim := match(header, "order")) and claim.tier < 2 for header in table.headers)
    return has_role(table.headers, "quantity", table.columns) and bool(
        ordered or table.columns.order or table.columns.quantity or ORDER_BOOK.search(table.grid.label)
    )


def with_facts(
    frame: pd.DataFrame, table: Table, decimal: str | None, named: str | None, remarks: Remarks
) -> pd.DataFrame:
    """The routings with the table's demand, lot sizes and descriptions.

    `named` is the setting that gave the table. One that was only found beside the routings replaces nothing in them.
    """
    keys = {"part": table.text(table.taken["part"])}
    if "plant" in frame and (position := table.take("plant")) is not None:
        keys["plant"] = table.text(position)
    own, faults = table.frame(**keys), remarks.problems if named else remarks.warnings
    faults += [f"{place(own[own['part'].isna()])}: the part is blank. Name it."] if own["part"].isna().any() else []
    role = "quantity" if table.columns.quantity else "demand"
    if table.take(role, doubt=True) is None and (named or is_order_book(table)):
        role = "quantity"
        table.take(role, doubt=True)
    adds = role == "quantity" or named == "orders"
    table.take("lot_size", doubt=True)
    for name, position in (("demand", table.taken.get(role)), ("lot_size", table.taken.get("lot_size"))):
        if position is None or (not named and name in frame and frame[name].notna().any()):
            continue
        values = _figures(table, position, own, adds and name == "demand", decimal, faults)
        if values is not None:
            found = _looked_up(frame, values, list(keys))
            frame = _with_figure(frame, name, found.fillna(0.0) if adds and name == "demand" else found)
            how = "the sum of " * (adds and name == "demand")
            remarks.notes.append(f'{table.source}: {name} is {how}"{table.headers[position]}", joined by part.')
            if adds and name == "demand" and (named == "orders" or is_order_book(table)):
                frame = frame.assign(setups=_looked_up(frame, _order_counts(table, own, position, decimal), list(keys)))
    if (position := description_column(table, keys["part"])) is not None:
        described = own.assign(value=np.asarray(table.text(position))).dropna().drop_duplicates(list(keys))
        frame = frame.assign(description=texts(_looked_up(frame, described, list(keys)).to_numpy(object)))
        table.also_used.add(position)
    if named == "orders" and role not in table.taken:
        remarks.problems.append(table.missing("quantity"))
    _report_unmatched(frame, own, adds and role in table.taken, remarks)
    table.describe("the orders" if adds and role in table.taken else "the parts")
    table.remarks.columns.clear()
    remarks.add(table.remarks)
    return frame


def _figures(
    table: Table, position: int, own: pd.DataFrame, adds: bool, decimal: str | None, faults: list[str]
) -> pd.DataFrame | None:
    """One `value` for each part. None where a figure is in doubt."""
    values, question = read_figures(table, position, decimal)
    keys, header = [name for name in ("part", "plant") if name in own], table.headers[position]
    rows = own.assign(value=values, text=table.text(position)).dropna(subset=["value", *keys])
    bad = rows[~rows["value"].between(0, MAX_FIGURE)]
    found = [question] if question else []
    found += [
        f'{place(bad.iloc[n:])}: {header} of part "{part}" is "{text}". Give a number of 0 or more.'
        for n, (part, text) in enumerate(zip(bad["part"][:10], bad["text"][:10], strict=True))
    ]
    distinct = rows.drop_duplicates([*keys, "value"])
    if not adds and len(twice := distinct[distinct.duplicated(keys)]):
        found.append(
            f'{place(twice)}: part "{twice["part"].iloc[0]}" has a second {header}, "{twice["text"].iloc[0]}". Keep '
            "one row for each part. If these are orders to add up, give the table as orders."
        )
    faults += found
    if found:
        return None
    return rows.sort_values("value").groupby(keys, observed=True)["value"].sum().reset_index() if adds else distinct


def _order_counts(table: Table, own: pd.DataFrame, position: int, decimal: str | None) -> pd.DataFrame:
    """For each part, its orders with any quantity, as `value`. Rows with one order number are one order."""
    number, keys = table.take("order", doubt=True), [name for name in ("part", "plant") if name in own]
    rows = np.arange(len(own))
    orders = rows if number is None else np.where(table.text(number).isna(), -1 - rows, table.text(number).codes)
    made = own.assign(value=orders)[read_figures(table, position, decimal)[0] > 0]
    return made.groupby(keys, observed=True)["value"].nunique().reset_index()


def _looked_up(frame: pd.DataFrame, values: pd.DataFrame, keys: list[str]) -> pd.Series:
    values = values.assign(**{key: values[key].cat.set_categories(frame[key].cat.categories) for key in keys})
    return frame[keys].merge(values.dropna(subset=keys), "left", on=keys)["value"].set_axis(frame.index)


def _with_figure(frame: pd.DataFrame, name: str, found: pd.Series) -> pd.DataFrame:
    """The table's figure, and the routings' own for a part that it lacks."""
    values = found.fillna(frame[name]) if name in frame else found
    columns = {name: values, f"{name}_text": texts(values)}
    if name == "demand":
        columns |= {flag: found.isna() & frame.get(flag, False) for flag in ("per_order", "incidental")}
    return frame.assign(**columns)


def _report_unmatched(frame: pd.DataFrame, own: pd.DataFrame, orders: bool, remarks: Remarks) -> None:
    routed, listed = set(frame["part"].dropna().unique()), set(own["part"].cat.categories)
    source = own["source"].cat.categories[0]
    if unrouted := sorted(listed - routed):
        spare = sorted(routed - listed)[:1000]
        meant = misspelling_of(unrouted[0], spare)
        remarks.warnings.append(
            f"{place(own[own['part'].isin(unrouted)])}: there is no routing for {quoted(unrouted)}, so no cell either."
            + (f' Did you mean "{meant}"?' if meant else "")
        )
    if unlisted := sorted(routed - listed):
        remarks.warnings.append(f"{source} has no row for {quoted(unlisted)}." + " Their demand is 0." * orders)
