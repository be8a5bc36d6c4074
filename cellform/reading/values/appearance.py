"""What a value looks like: a figure, a date, a person, a machine, or a list of machines."""

import re
from collections.abc import Collection, Iterable

from cellform.names import natural_order

NUMBER = re.compile(r"[-−+]?\d[\d.,' ]*")
DECIMAL = re.compile(r"[-−]?\d*[.,]\d+")
MEASURE = re.compile(
    r"[-−]\d+|[$€£¥] ?[\d.,' ]+|\d[\d.,' ]*(?:[$€£¥%]|usd|eur|kg|mm|cm|pcs|sec|secs|min|mins|hrs?|hours?|minutes?)"
    r"|\d[\d.,]* [hs]|\d+[.,]\d+[hs]|\d+:\d\d(?::\d\d)?",
    re.I,
)
_MONTH = (
    r"(?:jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|apr(?:il)?|ma[yi]|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|o[ck]t(?:ober)?|nov(?:ember)?|de[cz](?:ember)?)"
)
DATE = re.compile(
    r"(?:(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/\d\d|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d"
    r"|20[1-4]\d[01]\d[0-3]\d)"
    rf"(?:[ T]\d.*)?|(?:\d\d?[-. ]+)?{_MONTH}(?:[-.,' ]+\d+)*|20[1-4]\d[-/](?:0\d|1[0-2])|(?:0\d|1[0-2])/20\d\d"
    r"|(?:week|wk|kw|cw|month|period|fy) ?\d+|20\d\d[- ]?[qw]\d+|q[1-4][- /]?(?:20)?\d\d"
    r"|(?:mon|tues|wednes|thurs|fri)day",
    re.I,
)
_FIRST_NAMES = (
    "adam ahmed alan alex ali alice amy ana andrea andreas andrew ann anna anne anthony ben bill bob brian carl carlos "
    "carol charles chen chris dan daniel dave david diana ed elena emily emma eric eva fatima frank fred gary george "
    "hans ian ivan jack james jan jane jason jean jennifer jim joe john jose joseph juan julia karen karl kate ken "
    "kevin kim klaus laura lee linda lisa luis marco maria marie mark martin mary matt michael mike mohammed nick nina "
    "olga omar patrick paul pedro peter pierre priya raj richard robert ryan sam sara sarah scott stefan steve sue "
    "susan thomas tim tom tony wei william"
)
PERSON = re.compile(
    rf"(?i:(?:[^\W\d]+, )?(?:{'|'.join(_FIRST_NAMES.split())})(?: [^\W\d]+\.?)?)"
    r"|[A-Z]\. ?[A-Z][a-z]+|[A-Z][a-z]+,? [A-Z]\."
)
STAFF = re.compile(r"(?:emp|empl|employee|worker|operator|staff|person|pers|user|badge|mitarbeiter)[\W_]*\w*", re.I)
MACHINE_WORD = re.compile(
    r"lathe|mill|saw|drill|grind|press|brake|shear|punch|hone|honing|weld|laser|plasma|cnc|vmc|hmc|edm|broach|hobb"
    r"|furnace|oven|tumbl|router|borer|boring|planer|shaper|bender|polish|debur|washer|turning|turret|machine|lapp"
    r"|dreh|fräs|säge|bohr|schleif|stanz|torno|fresa|sierra|prensa",
    re.I,
)
ATTRIBUTE = re.compile(
    r"(?:(?:unit|net|gross|total|list|sales|box|pack|order|due|ship|delivery|min|max|safety|std|standard) )?"
    r"(?:length|width|height|depth|thickness|diameter|weight|mass|price|cost|value|revenue|margin|stock|qty|quantity"
    r"|date|lead time|priority|status|revision|customer|supplier|colou?r|size|year|on hand|amount|code"
    r"|comments?|notes?)"
    r"(?: (?:mm|cm|m|in|kg|g|lbs?|usd|eur|days))?"
)
BRACKETED = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\)")
CHOICE = re.compile(r" (?:or|oder|ou) ", re.I)


def share(names: Collection[str], pattern: re.Pattern[str], *, anywhere: bool = False) -> float:
    """The share of the names that the pattern matches whole, or `anywhere`."""
    test = pattern.search if anywhere else pattern.fullmatch
    return sum(bool(test(name)) for name in names) / max(len(names), 1)


def is_attribute(header: str) -> bool:
    """Whether the text heads a property of a part, such as `Weight (kg)`, and so names no machine."""
    return bool(ATTRIBUTE.fullmatch(" ".join(re.findall(r"[a-z]+|\d+", re.sub(r"[(\[].*", "", header.lower())))))


def machine_lists(names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """The names that list machines, with those machines. `Lathe, large` and `Saw/Deburr` are single names.

    A plain separator makes a list where its pieces are numbered alike, or are known from other cells.
    """
    names = list(names)
    lists, doubtful = {}, {}
    for name in names:
        found = BRACKETED.fullmatch(name)
        inner = found[found.lastindex or 0] if found else CHOICE.sub("|", name)
        pieces = _pieces(inner, r"[,;|/+&]|(?<=') +(?=')")
        spaced = _pieces(inner, " +") if len(pieces) == 1 else ()
        pieces = spaced if len(spaced) > 1 and _numbered_alike(spaced) else pieces
        if found and pieces:
            lists[name] = pieces
        elif len(pieces) > 1 and not DATE.fullmatch(name):
            doubtful[name] = pieces
    if all(len(pieces) < 2 for pieces in lists.values()):
        lists = {}
    alone = {*names, *(piece for pieces in lists.values() for piece in pieces)}
    first, later = (
        {piece for pieces in doubtful.values() for piece in pieces[part]} for part in (slice(1), slice(1, None))
    )
    # 1,2 and 2,3 beside 3 are lists. 10/1 and 10/2 are names, and 1,5 and 2,5 are decimals.
    numbers = {piece for piece in first | later if piece.isdecimal()}
    in_order = all(list(pieces) == sorted(pieces, key=natural_order) for pieces in doubtful.values())
    numbers_are_listed = numbers <= alone or (in_order and bool(numbers & first & later or later & alone & numbers))
    for name, pieces in doubtful.items():
        known = [piece in alone or (piece in first and piece in later) for piece in pieces]
        if re.fullmatch(r"\d+[,/ ]\d+", name):
            is_list = numbers_are_listed
        elif CHOICE.search(name):
            is_list = any(known) or _numbered_alike(pieces) or all(map(MACHINE_WORD.search, pieces))
        else:
            plain = re.search("[;|]", name) and (any(known) or 2 * len(doubtful) > len(names))
            is_list = bool(plain) or all(known) or _numbered_alike(pieces)
        if is_list:
            lists[name] = pieces
    return lists


def _pieces(text: str, separator: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (piece.strip(" '\"") for piece in re.split(separator, text)))))


def _numbered_alike(pieces: tuple[str, ...]) -> bool:
    return len({re.sub(r"\d+|(?<=[ -])[A-Z]$", "#", piece) for piece in pieces}) == 1
