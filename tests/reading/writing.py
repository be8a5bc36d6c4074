"""Random plants, written in each shape, form and kind of file as a planner's tools would write them."""

import csv
import io
import sqlite3
from contextlib import closing
from dataclasses import dataclass

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from cellform import Plant

SCRIPTS = {
    "cp1252": (["Säge", "Fräse", "Drehbank", "Rectifieuse à plat", "Máquina", "Ofen"], "Gehäuse"),
    "cp1251": (["Токарный", "Фрезерный", "Пила", "Пресс", "Сверлильный", "Печь"], "Втулка"),
    "gbk": (["车床", "铣床", "磨床", "钻床", "锯床", "冲压机"], "齿轮轴"),
    "cp932": (["旋盤", "フライス盤", "研削盤", "ボール盤", "プレス", "溶接機"], "シャフト"),
    "cp874": (["เครื่องกลึง", "เครื่องกัด", "เลื่อย", "เตาอบ", "สว่าน", "เครื่องเจียร"], "เพลา"),
    "ascii": (["Saw", "CNC-1", "Heat treat", "NA", "0042", '6" lathe', "1001", "=1+1"], ""),
}
HEADERS = [
    ("part", "machine", "sequence"),
    ("MATNR", "ARBPL", "VORNR"),
    ("Part No.", "Work Center", "Operation No."),
    ("PartNum", "ResourceGrpID", "OprSeq"),
    ("ITEM_NUMBER", "Machine Name", "Step"),
]


@dataclass
class Shop:
    routes: dict
    demand: dict
    costs: dict
    code_page: str

    def plant(self, *, routes=True, demand=True):
        pairs = tuple((part, machine) for part, route in self.routes.items() for machine in route)
        return Plant(
            "shop",
            pairs,
            setup_costs=self.costs,
            routes=self.routes if routes else {},
            demand=self.demand if demand else {},
        )


def random_shop(rng):
    code_page = rng.choice([*SCRIPTS, "ascii", "ascii"])
    machines, stem = SCRIPTS[code_page]
    parts = [
        f"{stem} {n}" if stem else rng.choice([f"{n:03}", str(1000 + n), f"P-{n}"]) for n in range(rng.randint(5, 14))
    ]
    routes = {part: rng.sample(machines, rng.randint(2, 4)) for part in parts}
    routes[parts[0]] = [*rng.sample(machines[1:], len(machines) - 1), machines[0]]
    routes[parts[1]].append(routes[parts[1]][0])  # a second visit
    costs = {machine: rng.randint(900, 90_000) + rng.choice([0.0, 0.5, 0.25]) for machine in machines}
    demand = {part: float(rng.randint(1, 5000)) for part in parts}
    return Shop({part: tuple(route) for part, route in routes.items()}, demand, costs, code_page)


def operations(shop, rng):
    rows = [[part, m, 10 * n, shop.demand[part]] for part, route in shop.routes.items() for n, m in enumerate(route, 1)]
    rows += rng.sample(rows, 3)
    rng.shuffle(rows)
    order = rng.sample(range(5), 5)
    table = [[*rng.choice(HEADERS), "Annual demand", "Remark"], *([*row, "ok; see, note"] for row in rows)]
    return [[row[column] for column in order] for row in table], shop.plant()


def merged_cells(shop, rng):
    rows = [
        [None if n else part, machine, n + 1, None if n else shop.demand[part]]
        for part, route in shop.routes.items()
        for n, machine in enumerate(route)
    ]
    return [[*rng.choice(HEADERS), "Demand"], *rows], shop.plant()


def log(shop, rng):
    rows = []
    for number, (part, route) in enumerate(shop.routes.items()):
        first = rng.randint(0, int(shop.demand[part]))
        for order, quantity in enumerate([first, shop.demand[part] - first]):
            rows += [[f"WO{number}-{order}", part, m, n, quantity] for n, m in enumerate(route)] * rng.randint(1, 3)
    rng.shuffle(rows)
    return [["Work Order", "Part", "Resource", "Op", "Order Qty"], *rows], shop.plant()


def route_cell(shop, rng):
    separator = rng.choice([" > ", ">", " -> ", ", ", ";", " | ", "\n"])
    rows = [[part, shop.demand[part], separator.join(route)] for part, route in shop.routes.items()]
    return [["Part", "Demand", rng.choice(["Route", "Routing", "Machines"])], *rows], shop.plant()


def route_columns(shop, rng):
    longest, word = max(map(len, shop.routes.values())), rng.choice(["Op", "Operation ", "Step ", "Machine "])
    rows = [[part, shop.demand[part], *route, *[None] * (longest - len(route))] for part, route in shop.routes.items()]
    return [["Item", "EAU", *(f"{word}{n + 1}" for n in range(longest))], *rows], shop.plant()


def matrix_of_marks(shop, rng):
    yes, no = rng.choice([(1, 0), (1, None), ("x", None), ("X", "-")])
    rows = [[part, *(yes if m in route else no for m in shop.costs)] for part, route in shop.routes.items()]
    table = [[rng.choice([None, "Part"]), *shop.costs], *rows]
    if rng.random() < 0.5:
        table = [list(column) for column in zip(*table, strict=True)]
        table[0][0] = table[0][0] and "Machine"
    return table, shop.plant(routes=False, demand=False)


def matrix_of_steps(shop, rng):
    def steps(route, machine):
        return ",".join(str(n) for n, stop in enumerate(route, 1) if stop == machine) or None

    rows = [[part, *(steps(route, m) for m in shop.costs), shop.demand[part]] for part, route in shop.routes.items()]
    return [["Part", *shop.costs, "Demand"], *rows], shop.plant()


SHAPES = [operations, merged_cells, log, route_cell, route_columns, matrix_of_marks, matrix_of_steps]


def cost_table(shop, rng):
    def continental(cost):
        return f"{cost:,.2f}".replace(",", " ").replace(".", ",")

    style = rng.choice([float, "${:,.2f}".format, continental, lambda c: continental(c).replace(" ", ".") + " EUR"])
    return [
        ["Machine", rng.choice(["setup_cost", "Setup Cost (USD)", "COST"])],
        *([m, style(c)] for m, c in shop.costs.items()),
    ]


def untidy(table, rng):
    """The same table with some of: stray spaces, header case, empty rows, a totals row and a title."""
    header, *rows = [[f" {c}  " if isinstance(c, str) and rng.random() < 0.1 else c for c in row] for row in table]
    if rng.random() < 0.3:
        header[0] = header[0] and header[0].upper()
    if rng.random() < 0.4:
        rows.insert(rng.randrange(len(rows)), [None] * rng.choice([0, len(header)]))
    if rng.random() < 0.4:
        rows.append([rng.choice(["Total", "Grand Total"]), *[None] * (len(header) - 1)])
    title = rng.choice([[], [["Routings, week 12"], []], [["Exported:", "2025-03-01"], ["Plant:", "North"]]])
    return [*title, header, *rows]


def as_text(cell):
    return "" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)


def write_text(path, table, shop, rng):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=rng.choice(",;\t|"), lineterminator="\r\n", quoting=quoting)
    writer.writerows([map(as_text, row) for row in untidy(table, rng)])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", shop.code_page, shop.code_page])
    path = path.with_suffix(rng.choice([".csv", ".tsv", ".txt", ".CSV", ".xls"]))
    path.write_bytes(text.getvalue().replace("\r\n", rng.choice(["\r\n", "\n", "\r"])).encode(encoding))
    return f'"{path.name}"'


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    book.save(path)
    return path


def write_workbook(path, table, shop, rng):
    def typed(cell):
        return int(cell) if isinstance(cell, str) and cell.isdecimal() and cell[0] != "0" else cell

    indent = [None] * rng.choice([0, 2])
    rows = [indent + list(map(typed, row)) for row in untidy(table, rng)]
    save_workbook(path.with_suffix(".xlsx"), {"Read me": [["Exported from the ERP"]], "Data": rows, "Empty": []})
    return f'"{path.stem}.xlsx"'


def write_parquet(path, table, shop, rng):
    header, *rows = table
    pq.write_table(
        pa.table(list(map(list, zip(*rows, strict=True))), [h or "" for h in header]), path.with_suffix(".parquet")
    )
    return f'"{path.stem}.parquet"'


def write_database(path, table, shop, rng):
    header, *rows = table
    with closing(sqlite3.connect(path.with_suffix(".db"))) as database, database:
        names = ", ".join('"' + (name or " ").replace('"', '""') + '"' for name in header)
        database.execute("pragma synchronous = off")
        database.execute(f"create table export ({names})")
        database.executemany(f"insert into export values ({', '.join('?' * len(header))})", rows)
    return f'{{ url = "sqlite:///{path.stem}.db", query = "select * from export" }}'


WRITERS = [write_text, write_workbook, write_parquet, write_database]
