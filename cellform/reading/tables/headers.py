"""What a column holds, as far as its header says."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from cellform.reading.tables.time_headers import time_role, words_of
from cellform.reading.values.appearance import is_attribute

# For each role, tiers of words. A later tier counts only where no header belongs to an earlier one.
VOCABULARY = {
    "part": [
        "part, parts, teil, piece, pieza, деталь, 零件, 部品, 부품",
        "item, items, product, products, article, material, sku, matnr, pn, assemblyitem, inventoryitem, stockcode, "
        "artikel, articulo, produit, producto, изделие, 品番, 物料, 产品",
        "parent, kit, bom, routing, component, assembly, drawing, productionitem, job",
    ],
    "machine": [
        "machine, machinetype, machinegroup, machinecenter, workcenter, workcentre, workctr, wc, workstation, station, "
        "resource, resourcegroup, resourcegrp, equipment, arbpl, mcu, costingoperationresource, departmentid, "
        "primarymachine, primaryresource, toolgroup, machinetool, workplace, eligiblemachines, "
        "maschine, arbeitsplatz, maquina, macchina, postedecharge, станок, 设备, 机器, 設備, 機械, 설비",
        "location, department, dept, asset",
        "operation, process, activity",
    ],
    "route": [
        "route, routing, machines, machinesequence, machineroute, processroute, processflow, operationsequence, "
        "operations, sequence, steps, path, flow"
    ],
    "sequence": [
        "sequence, seq, operationsequence, operationseq, opseq, oprseq, opsq, vornr, routingsequence, reihenfolge",
        "operation, op, oper, opr, step, operationactivity, vorgang",
        "priority, order",
    ],
    "start": [
        "actualstart, actualstartdate, actualstarttime",
        "starttimestamp, starttime, startdate, startdatetime, start, started, startedat, startedon, begin, begintime, "
        "begindate, datestart, timestart, timein, clockin, fromtime, beginn, startzeit, startdatum, inicio, debut",
        "timestamp, timetimestamp, date, datum, workdate, from",
    ],
    "end": [
        "actualend, actualenddate, actualendtime, actualfinish, actualfinishdate, actualfinishtime",
        "completetimestamp, endtimestamp, endtime, enddate, enddatetime, end, ended, endedat, finish, finishtime, "
        "finishdate, finished, finishedat, complete, completed, completedat, completetime, completiontime, stop, "
        "stoptime, dateend, datefinished, timeend, timeout, clockout, totime, ende, endzeit, enddatum, fin, to",
    ],
    "demand": [
        "demand, annualdemand, yearlydemand, monthlydemand, weeklydemand, demandqty, demandperyear, annualvolume, "
        "yearlyvolume, monthlyvolume, productionvolume, "
        " annualqty, annualquantity, annualusage, eau, bedarf, jahresbedarf, jahresmenge",
    ],
    "quantity": [
        "workorderqty, workorderquantity, orderqty, orderquantity, jobqty, jobquantity, woqty, prodqty, gamng, "
        "gsmng, kwmeng, qtyordered, orderedqty, quantityordered",
        "qty, quantity, volume, menge",
    ],
    "order": [
        "workorder, productionorder, prodorder, shoporder, wo, case, aufnr, auftrag",
        "order, job, salesorder, customerorder, plnum, vbeln",
        "lot, batch",
    ],
    "lifecycle": ["lifecycle, lifecycletransition, transition, eventtype, event"],
    "plant": ["plant, site, werks, werk, factory, facility"],
    "setup_cost": [
        "setupcost, setupcosts, duplicationcost",
        "cost, costs, machinecost, price, purchasecost, purchaseprice, investment, capex, kosten, preis, стоимость",
    ],
    "min_copies": ["mincopies, minimumcopies, copiesmin"],
    "max_copies": ["maxcopies, maximumcopies, copiesmax"],
    "lot_size": ["lotsize, batchsize, lotqty, batchqty, lotquantity, batchquantity, losgrosse, losgr"],
    "count": [
        "count, machinecount, numberofmachines, noofmachines, machinesowned, owned, qty, quantity, units, anzahl"
    ],
    "available_hours": [
        "availablehours, availablehrs, hoursavailable, capacityhours, availablehoursperyear, annualhours, hoursperyear"
    ],
    "move_cost": ["movecost, movecosts, movingcost, relocationcost, costtomove, umzugskosten"],
    "run_time_unit": ["runtimeunit, rununit, runtimeunitofmeas, runtimeuom, vge02, stdformat, timeunit", "unit, uom"],
    "setup_time_unit": ["setuptimeunit, setupunit, setuptimeunitofmeas, setuptimeuom, vge01"],
    "run_time_per": ["runtimeper, bmsch, basequantity, baseqty, processquantity, stdbasis, basismenge"],
    "alternative": [
        "plnal, altmethod, alternate, alternative, alt, alternaterouting, alternativerouting, altrouting, altroute, "
        "alternateroutingdesignator, routingalternative, routingversion, routeversion, routingvariant, groupcounter",
        "route, routing, processplan, version, variant, revision, rev",
    ],
    "cell": ["cell, currentcell, workcell, zelle, cellule", "group, area, line, zone, department, location"],
}
OF_THE_FLOOR = {
    "width": ["width, footprintwidth, machinewidth, sizex, xsize, dimx, breite, largeur, ancho"],
    "depth": ["depth, footprintdepth, machinedepth, sizey, ysize, dimy, tiefe, profondeur", "length, lange, longueur"],
    "fixed": ["fixed, isfixed, immovable, monument, fest, ortsfest"],
    **{
        axis: [
            ", ".join(f"{axis}{word}, {word}{axis}" for word in ("", "centre", "center", "mitte")),
            ", ".join(
                f"{axis}{word}, {word}{axis}"
                for word in ("pos", "position", "coord", "coordinate", "koordinate", "location")
            ),
        ]
        for axis in "xy"
    },
    "turned": ["turned, rotated, gedreht", "rotation, rotationangle, angle, rot, drehung, winkel"],
}
VOCABULARY |= OF_THE_FLOOR
TIME_ROLES = ("run_time", "setup_time", "duration", "time")
COUNTED = {"units", "count", "qty", "quantity", "number", "no", "machines"}
COUNTED_WHERE = {
    "of",
    "on",
    "in",
    "the",
    "floor",
    "shop",
    "hand",
    "site",
    "owned",
    "installed",
    "available",
    "existing",
}
DEMANDED = {"demand", "forecast", "bedarf", "demanda", "demande"}
PERIODS = {"annual", "yearly", "monthly", "weekly", "daily", "year", "month", "week", "day", "yr", "period"}
AMOUNTS = {"volume", "vol", "qty", "quantity", "usage", "units", "pcs", "pieces", "sales", "requirement"}
OF_DEMAND = {"part", "item", "product", "per", "avg", "average", "mean", "total", "est", "estimated", "expected", "in"}
OF_DEMAND |= {"planned", "customer", "production", "rate", "fy"}
MACHINE_LIKE = ("station", "piece", "step")
NUMBERED = ("", "id", "no", "nr", "num", "number", "nummer", "code", "key", "ref")
DESCRIBED = ("name", "desc", "descr", "description")
DESCRIPTIONS = (*DESCRIBED, "designation", "bezeichnung", "benennung", "maktx", "descripcion")
TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?( \(.*\))?:?|sum:?|(gesamt)?summe:?|gesamt:?|totale"
    r"|итого:?|всего:?|合计|合計|总计|합계",
    re.I,
)
LENGTH_UNIT = re.compile(r"[\s_/](in )?(m|mm|cm|ft|in|deg|°)$", re.I)
XES_NAMES = {"case:concept:name": "case", "concept:name": "activity"}
ASSIGNED = re.compile("required|assigned|planned|scheduled|selected|default|preferred|actual|main|used")
_MACHINE = "machine|wc|workcenter|workcentre|station|resource"
STEP = re.compile(rf"(op|opr|oper|operation|step|process|stage|seq|{_MACHINE})(\d{{1,6}})({_MACHINE})?")


@dataclass(frozen=True)
class Match:
    """A header's claim to a role. `described` marks a name or description, which yields to the same word's number."""

    tier: int
    word: str
    described: bool


def header_key(header: str) -> str:
    """Letters and digits only, without case, accents, or a unit in brackets: `Setup Cost (€)` is `setupcost`."""
    text = unicodedata.normalize("NFKD", header).casefold()
    text = XES_NAMES.get(text) or re.sub(r"^(org|case):(?=\w)", "", text)
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$|[\s_](in )?(usd|eur|gbp|chf)$", "", text)
    return "".join(filter(str.isalnum, text))


MATCHES = {
    role: {
        header_key(word) + suffix: Match(tier, word, suffix in DESCRIBED)
        for tier, words in reversed(list(enumerate(tiers)))
        for word in words.split(", ")
        for suffix in (*NUMBERED, *DESCRIBED)[: 1 if role == "route" else None]
    }
    for role, tiers in VOCABULARY.items()
}


@lru_cache(maxsize=4096)
def match(header: str, role: str) -> Match | None:
    """Whether the header is a known one for the role. `Part:` is a label in a title block, and no header."""
    if header.endswith(":") or len(header) > 80:
        return None
    if role in TIME_ROLES:
        return Match(0, role, False) if time_role(header) == role else None
    found, words = MATCHES.get(role, {}).get(header_key(header)), set(words_of(header))
    if not found and role in OF_THE_FLOOR:
        return MATCHES[role].get(header_key(LENGTH_UNIT.sub("", header)))
    if not found and role == "machine" and (plain_word := MATCHES[role].get(ASSIGNED.sub("", header_key(header), 1))):
        return None if plain_word.tier else replace(plain_word, tier=1)
    if not found and role == "count" and words & COUNTED and words & COUNTED_WHERE and words <= COUNTED | COUNTED_WHERE:
        return Match(1, role, False)
    if not found and role == "demand" and (words & DEMANDED or (words & PERIODS and words & AMOUNTS)):
        plain = words <= DEMANDED | PERIODS | AMOUNTS | OF_DEMAND | {word for word in words if word.isdecimal()}
        return Match(1, role, False) if plain else None
    return found


def is_header_word(text: str) -> bool:
    """Whether the text is more likely a header than the name of a part or a machine."""
    if len(text) > 40:
        return False
    claims = (
        match(text, role) for role in ("part", "machine", "sequence", "demand", "quantity", "plant", "setup_cost")
    )
    known = any(claim and claim.tier < 2 and claim.word not in MACHINE_LIKE for claim in claims)
    others = any(match(text, role) for role in ("lot_size", "count", "available_hours", "start", "end", *TIME_ROLES))
    ordered = (claim := match(text, "order")) and claim.tier < 2 and header_key(text) != "case"
    return bool(
        known or others or ordered or is_attribute(text) or header_key(text) in (*DESCRIPTIONS, "route", "cell")
    )


def role_of(header: str) -> str | None:
    """The first role that the header could have."""
    key = header_key(header[:80])
    return next((role for role, known in MATCHES.items() if key in known and role not in OF_THE_FLOOR), None)


def step_columns(headers: list[str]) -> list[int]:
    """The positions of Op1, Op2, ... or 1st op, 2nd op, ... in the order of their numbers."""
    series: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for position, header in enumerate(headers[:2000]):
        if re.search(r"[._]\d$", header) and header[:-2] in headers:  # how programs tell equal headers apart
            continue
        key = "".join(filter(str.isalnum, header.casefold()))
        if found := STEP.fullmatch(re.sub(r"^(\d+)(?:st|nd|rd|th)(.+)", r"\2\1", key)):
            series.setdefault((found[1], found[3] or ""), []).append((int(found[2]), position))
    best = max(
        series,
        key=lambda words: (len(series[words]), any(match(w, "machine") for w in words if w != "operation")),
        default=None,
    )
    return [position for _, position in sorted(series[best])] if best else []
