"""Telling a machine's name into what it is, and which one it is: "Lathe 2" is a lathe, and number 2."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from cellform.init.vocabulary import GENERIC, PLAIN, PROCESSES, STAGES, UNITS, VAGUE, folded

_LETTER = r"[^\W\d_]"
_WORD = re.compile(r"\d+(?:[.,]\d+)?|[^\s\d_!-*,-/:-@\[-`{-~–—·]+|[\"']")
_EDGE = " \t-–—_:;,./|·"
_NUMBER_SIGN = re.compile(
    rf"(?:#|(?<!{_LETTER})(?:no|nr|num|n°|nº)\.?)\s*\d+(?![\w.,]*\w)|第?\d+\s*(?:号機|号机|號機|호기|号|號)|(?<![\w-])\d+#(?!\s*\d)",
    re.I,
)
_CODE = rf"(?P<prefix>{_LETTER}{{1,14}}(?: {_LETTER}{{5,6}})?)?[ ._-]{{0,2}}(?P<number>\d+(?:[-.]\d+)?)"
_CODE_PLACES = {
    "first": re.compile(rf"^[(\[]?{_CODE}(?:[)\]]|(?=[\s_:/|–—-]|\.\s))"),
    "last": re.compile(rf"(?:\s[-–—/|]\s*|[-–—/|:,]\s+|\s*[(\[]|[\s_](?={_LETTER}{{1,3}}-?\d)){_CODE}[)\]]?$"),
}
_LAST_NUMBER = re.compile(r"(?<![\d.,/])[(\[]?(\d+)[abc]?[)\]]?$|(?<=\D[./])(\d+)$", re.I)
_LAST_LETTER = re.compile(r"(?<=[\s_(\[-])(I{1,3}|IV|[A-F]|[a-f])[)\]]?$")
_BEFORE_DETAILS = re.compile(rf"(?<={_LETTER}{{4}} )\d\d?(?= *[(\[]| [-–—] | \d)")  # "Press 2 (50 t)"
_ROMAN = ("I", "II", "III", "IV")


@dataclass(frozen=True)
class MachineName:
    """A name, and the `kind` of machine that it states.

    Attributes:
        number: a bare number after the kind, which may be a count or a size. None where there is none.
        model: that number follows what looks like a maker's model, as in "Haas VF-2".
    """

    name: str
    kind: str
    number: int | None = None
    model: bool = False

    @property
    def key(self) -> tuple[str, ...]:
        """The same for kinds that differ only in case, punctuation, word order or an English ending."""
        words = _WORD.findall(folded(self.kind))
        if any(word[0].isdigit() for word in words):
            return tuple(words)
        return tuple(sorted(_stem(word) for word in words if word not in GENERIC or len(word) == 1))

    @property
    def words(self) -> frozenset[str]:
        """Those that tell what it is, with their endings."""
        return frozenset(self._telling_words())

    @property
    def is_code(self) -> bool:
        """Whether the name says nothing at all of the machine, as "M1" and "Machine 3" do. "OV 1" may be an oven."""
        initials = [word for word in self.key if word.isalpha() and len(word) == 2 and word not in STAGES]
        return not self._telling_words() and not initials

    @property
    def is_vague(self) -> bool:
        """Whether it gives a maker or a control, but neither a process nor a model."""
        return not re.search(r"\d", self.kind) and all(word in VAGUE for word in self._telling_words())

    @property
    def is_plain(self) -> bool:
        """Whether it has a common word for a process, which cannot mean just any machine."""
        return any(word in folded(self.kind) for word in PLAIN)

    def _telling_words(self) -> list[str]:
        words = [word for word in _WORD.findall(folded(self.kind)) if word not in GENERIC and word not in STAGES]
        return [w for w in words if not w[0].isdigit() and (len(w) > 2 or w in PROCESSES or _is_ideographic(w))]


def machine_names(names: Collection[str]) -> list[MachineName]:
    """Each name taken apart. They are read together, as an inventory code shows by being the plant's habit."""
    kinds = {name: unicodedata.normalize("NFKC", name).strip() for name in names}
    kinds = {name: _tidy(_NUMBER_SIGN.sub(" ", kind)) for name, kind in kinds.items()}
    coded = {name for name, kind in kinds.items() if kind != _tidy(unicodedata.normalize("NFKC", name))}
    for place in _CODE_PLACES.values():
        uncoded = _without_codes({name: kind for name, kind in kinds.items() if name not in coded}, place)
        kinds |= uncoded
        coded |= uncoded.keys()
    # Beside a code or a number sign, a further number may well be a size, and is judged as any other.
    return [_without_count(name, kind, name in coded) for name, kind in kinds.items()]


def _without_codes(kinds: dict[str, str], place: re.Pattern[str]) -> dict[str, str]:
    """What is left of the names that have an inventory code in this place."""
    found: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for name, kind in kinds.items():
        if code := place.search(kind):
            rest, after = _tidy(place.sub(" ", kind, count=1)), _WORD.findall(folded(kind[code.end() :]))
            if rest and not (after and after[0] in {*UNITS, '"', "'"}):
                found[folded(code["prefix"] or "")][name] = code["number"], rest
    left: dict[str, str] = {}
    for prefix, codes in found.items():
        numbers, rests = map(set, zip(*codes.values(), strict=True))
        habit = len(numbers) == len(codes) >= len(kinds) / 2 and len(rests) > 1
        generic = bool(prefix) and all(word in GENERIC for word in prefix.split())
        if (generic and len(prefix) > 1) or (habit and len(prefix) <= 3 and prefix not in STAGES | PROCESSES):
            left |= {name: rest for name, (_, rest) in codes.items()}
    return left


def _without_count(name: str, kind: str, coded: bool) -> MachineName:
    if (found := _BEFORE_DETAILS.search(kind)) and folded(kind[: found.start()].split()[-1]) not in STAGES:
        return MachineName(name, _tidy(kind[: found.start()] + kind[found.end() :]), int(found[0]))
    if found := _LAST_NUMBER.search(kind):
        digits = found[1] or found[2]
        number = int(digits[:18])
    elif found := _LAST_LETTER.search(kind):
        digits, number = "", _ROMAN.index(found[1]) + 1 if found[1] in _ROMAN else ord(found[1].upper()) - ord("@")
    else:
        return MachineName(name, kind)
    rest = _tidy(kind[: found.start()].rstrip("(["))
    words = _WORD.findall(rest)
    if not words or folded(words[-1]) in STAGES:
        return MachineName(name, kind)
    if digits and len(words) > 1 and words[-1] == rest[0] == kind[found.start() - 1]:  # its own initial: "Lathe L2"
        return MachineName(name, _tidy(rest[:-1]), number)
    model = bool(digits) and not digits.startswith("0") and _is_model(words[-1], rest)
    if coded and (model or number > 9):
        return MachineName(name, kind)
    return MachineName(name, rest, number, model)


def _is_model(word: str, kind: str) -> bool:
    """Whether the last word before a number is a maker's series, such as VF or DMU, and not a word."""
    if folded(word) in PROCESSES or word == kind or not (word.isascii() and word.isalpha()):
        return False
    return len(word) <= 2 or (len(word) == 3 and word.isupper() and not (kind.isupper() and set(word) & set("AEIOU")))


def _is_ideographic(word: str) -> bool:
    return unicodedata.east_asian_width(word[0]) == "W"


def _stem(word: str) -> str:
    """Cut and cutting are one process, and so are grinder and grinding."""
    stem = re.sub(r"(?<=[a-z]{3})(ing|er|e)$", "", word)
    return re.sub(r"([a-z])\1$", r"\1", stem)


def _tidy(text: str) -> str:
    return " ".join(re.sub(r"[(\[]\s*[)\]]", " ", text).split()).strip(_EDGE)
