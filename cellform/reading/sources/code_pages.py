"""Telling legacy code pages apart by how likely their reading of the same bytes is.

General detectors need running prose. A routing file has a handful of short names, on which they often choose wrongly.
"""

import math
import re
from functools import cache
from itertools import pairwise

EVERYDAY_LETTERS = {
    "cp1252": "äöüßéèàçñáíóúãåøê€\u00a0",
    "cp1250": "łśżęąóčřěšžýáíéő€\u00a0",
    "cp1254": "ışğçöü",
    "cp1251": "оеаинтсрвлкмдпу",
    "cp1253": "αοετνιηςρπκμσάόέί",
    "cp1255": "יוהלארתבמשנ",
    "cp1256": "اليمونرتبةعد",
    "cp874": "านรอกเงมยลวดทสตะีิั่้",
}
# The lead bytes of the everyday characters, which each of these standards keeps together, and the least second byte.
EVERYDAY_BYTES = {
    "cp932": [(0x81, 0x83, 0x40), (0x88, 0x98, 0x40)],
    "gbk": [(0xB0, 0xD7, 0xA1)],
    "cp949": [(0xB0, 0xC8, 0xA1)],
    "cp950": [(0xA4, 0xC6, 0x40)],
}
LATIN = ("cp1252", "cp1250", "cp1254")
DECISIVE = 2.0  # a lead in log-likelihood, so about seven times as likely
KOREAN_ENOUGH = 10  # distinct characters: Korean uses a part of the bytes of Chinese, so a few fit both
ASCII, RARE, ODD_NEIGHBOUR = math.log(1 / 40), math.log(1 / 5000), math.log(1 / 20)
FOREIGN_WORD = re.compile(rb"[@-~]{0,20}[\x80-\xff][@-~\x80-\xff]*")


def likely_readings(data: bytes) -> dict[str, list[str]]:
    """The code pages that may have written `data`, likeliest first, each with its reading of the non-ASCII words."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 20) if first else 0
    end = data.find(b"\n", start + 200_000)
    words = list(dict.fromkeys(FOREIGN_WORD.findall(data[start : end if end > 0 else None])))[:500]
    readings: dict[tuple[str, ...], tuple[float, str]] = {}
    for page in (*EVERYDAY_LETTERS, *EVERYDAY_BYTES):
        try:
            texts = tuple(word.decode(page) for word in words)
        except UnicodeDecodeError:
            continue
        score = sum(_likelihood(text, page) for text in texts) + DECISIVE * (page == "cp1252")
        readings[texts] = max(readings.get(texts, (-math.inf, "")), (score, page))
    ranked = sorted(readings, key=readings.__getitem__, reverse=True)
    close = [texts for texts in ranked if readings[ranked[0]][0] - readings[texts][0] < DECISIVE]
    if close and readings[close[0]][1] == "cp949" and len(set("".join(close[0]))) < KOREAN_ENOUGH:
        close += [texts for texts in ranked if readings[texts][1] == "gbk" and texts not in close]
    return {readings[texts][1]: list(texts) for texts in close}


def _likelihood(word: str, page: str) -> float:
    known = _character_scores(page)
    score = sum(ASCII if c.isascii() else known.get(c, RARE * len(c.encode(page, "replace"))) for c in word)
    for left, right in pairwise(word):
        if left.isalpha() and right.isalpha():
            foreign = (not left.isascii()) + (not right.isascii())
            score += ODD_NEIGHBOUR * (foreign == (2 if page in LATIN else 1))
            score += ODD_NEIGHBOUR * (foreign > 0 and left.islower() and right.isupper())
    return score


@cache
def _character_scores(page: str) -> dict[str, float]:
    if page in EVERYDAY_BYTES:
        tiers = [
            "".join(_letter(bytes([a, b]), page) for a in range(first, last + 1) for b in range(least, 0xFF))
            for first, last, least in EVERYDAY_BYTES[page]
        ]
        shares = [1 / len(tiers)] * len(tiers)
    else:
        letters = "".join(_letter(bytes([byte]), page) for byte in range(0x80, 0x100))
        tiers, shares = [letters, EVERYDAY_LETTERS[page].upper(), EVERYDAY_LETTERS[page]], [0.25, 0.15, 0.6]
    return {c: math.log(share / len(tier)) for tier, share in zip(tiers, shares, strict=True) for c in tier}


def _letter(code: bytes, page: str) -> str:
    text = code.decode(page, "replace")
    return text if len(text) == 1 and (text.isalpha() or "\u0e31" <= text <= "\u0e4e") else ""
