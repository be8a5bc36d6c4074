"""What the header of a time says: which time it is, in what unit, and for how many pieces."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

HOURS_IN = {
    word: hours
    for words, hours in {
        "ms millisecond milliseconds": Fraction(1, 3_600_000),
        "s sec secs second seconds sek sekunden segundos secondes сек 秒": Fraction(1, 3600),
        "m min mins minute minutes minuten minutos minuti мин 分 分钟": Fraction(1, 60),
        "h hr hrs hour hours hur stunde stunden horas heures ore ч час 小时": Fraction(1),
    }.items()
    for word in words.split()
}
UNCERTAIN_UNITS = {"d", "day", "days", "tage", "shift", "shifts", "week", "weeks"}
PIECES = {"pc", "pcs", "pce", "piece", "pieces", "part", "parts", "unit", "units", "ea", "each", "item", "stk", "stuck"}
TIME = {"time", "times", "zeit", "temps", "tiempo", "tempo"}
STANDARD = {"std", "standard"}
NEUTRAL = {"in", "per", "pro", "je", "de", "planned", "est", "estimated", "avg", "average", "hh", "hhh", "mm", "ss"}
# What is left of a header without the words above. Those of the second kind need a unit or the word "time".
MEANINGS = {
    "run_time": (
        "run runtime runmch cycle cycletime cyclemanual ct prod vgw bearbeitungszeit stuckzeit zykluszeit taktzeit sam "
        "smv machinerun runmachine processtime processingtime",
        "process processing operation op machine machining mch cut cutting ciclo usinage",
    ),
    "setup_time": ("setup setuptime changeover rustzeit machinesetup", "set reglage preparacion"),
    "duration": (
        "duration elapsed dauer duree duracion actualduration span istzeit",
        "actual actualresource actualrun actualmachine booked worked spent total load work reported",
    ),
}
SAP_VALUES = {"vgw01": "setup_time", "vgw02": "run_time"}
RATES = {"pph": "h", "uph": "h", "ppm": "min"}
RATE_NAMES = {"", "run", "rate", "runrate", "output", "throughput", "production", "productionrate", "speed"}


@dataclass(frozen=True)
class TimeUnit:
    """`hours` in one unit, where it is said. A time is for `pieces`, and a rate is pieces in one unit."""

    hours: Fraction | None = None
    pieces: int | None = None
    rate: bool = False
    minutes_first: bool = False  # a clock reads mm:ss
    uncertain: str = ""  # a unit of no fixed length, such as a day


def words_of(header: str) -> list[str]:
    """`EstSetHours/100` gives est, set, hours, per, 100."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", header)).casefold()
    text = re.sub(r"(?<=\d)[,.' ](?=000)", "", "".join(c for c in text if not unicodedata.combining(c)))
    return re.findall(r"\d+|[^\W\d_]+", text.replace("/", " per "))


@lru_cache(maxsize=4096)
def time_unit(header: str) -> TimeUnit:
    """What the header says about its values."""
    words = words_of(header)
    if rate := next((RATES[word] for word in words if word in RATES), None):
        return TimeUnit(HOURS_IN[rate], rate=True)
    if re.search(r"(?<![:a-z])(mm?|min):(ss?|sec)\b", header, re.I):
        return TimeUnit(minutes_first=True)
    if re.search(r"\bh+:m", header, re.I):
        return TimeUnit(Fraction(1))
    units = [index for index, word in enumerate(words) if word in HOURS_IN]
    per = next((index for index, word in enumerate(words) if word in ("per", "pro", "je")), len(words))
    after = words[per + 1 : per + 2]
    if after and after[0] in HOURS_IN:
        return TimeUnit(HOURS_IN[after[0]], rate=True)
    named = {"c": 100, "hundred": 100, "thousand": 1000, "dozen": 12}
    pieces = next((int(word) if word.isdecimal() else named.get(word) for word in after), None)
    in_brackets = re.search(r"[(\[]std\b", header, re.I)  # German hours, and elsewhere "standard"
    hours = HOURS_IN[words[units[0]]] if units else Fraction(1) if in_brackets else None
    uncertain = "" if hours else next((word for word in words if word in UNCERTAIN_UNITS), "")
    return TimeUnit(hours, pieces or None, uncertain=uncertain)


@lru_cache(maxsize=4096)
def time_role(header: str) -> str | None:
    """`run_time`, `setup_time` or `duration`, or just `time` where the header does not say which."""
    words, unit = words_of(header), time_unit(header)
    if "".join(words).startswith("vgw"):
        return SAP_VALUES.get("".join(words))
    known = {*HOURS_IN, *UNCERTAIN_UNITS, *PIECES, *TIME, *STANDARD, *NEUTRAL, *RATES}
    basis = str(unit.pieces), *(("c", "hundred", "thousand", "dozen") if unit.pieces else ())
    core = "".join(word for word in words if word not in known and word not in basis)
    if unit.rate:
        counts_pieces = {*PIECES, *RATES}.intersection(words) or core not in ("", "rate")
        return "run_time" if counts_pieces and core in RATE_NAMES and not re.search("[$€£¥]", header) else None
    timed = bool(unit.hours or unit.minutes_first or TIME.intersection(words))
    core = re.sub(r"(?<=setup)(lot|batch)$", "", core)
    if words[-1:] in (["unit"], ["units"]) and "per" not in words:  # the column that holds the unit
        return None
    for role, (plain, when_timed) in MEANINGS.items():
        if (core in plain.split() and (core != "prod" or "standard" in words)) or (
            timed and core in when_timed.split()
        ):
            return role
    if core or not timed or (len(words) == 1 and len(words[0]) < 3):
        return None
    return "run_time" if unit.pieces or {*PIECES, *STANDARD}.intersection(words) else "time"
