"""Remedies for the lines of plant.toml that are not TOML."""

import json
import re
import tomllib
from decimal import Decimal

ASSIGNMENT = re.compile(r"\s*([\w.\"' -]+?)\s*[=:]\s*(.*?)\s*(?:\s#.*)?")
GENERAL = 'Write each setting once, as key = value, with text in quotes: copies = "1:2", budget = 32000.'
TRUTH = {"true": "true", "yes": "true", "on": "true", "false": "false", "no": "false", "off": "false"}
LEVELS = ("lambda1", "lambda2", "max_utilisation")
COUNTS = ("cells", "max_machines", "min_machines", "min_parts", "max_moves", "cell_sizes")
MONEY = re.compile(r"[$€£¥]? ?([\d.,' ]*\d) ?([km])? ?(?:[$€£¥]|usd|eur|gbp)?", re.I)


def toml_problems(file: str, text: str, error: tomllib.TOMLDecodeError) -> list[str]:
    """A message for each line whose value can be put right, or else the parser's own."""
    problems = []
    for number, line in enumerate(re.sub(r'(?s)("""|\'\'\').*?\1', _blanked, text).split("\n"), 1):
        found = ASSIGNMENT.fullmatch(line)
        if not found or _is_toml(line) or found[2].count("[") != found[2].count("]") or "url" in found[1]:
            continue
        corrected = f"{found[1]} = {found[2] if _is_toml(f'a = {found[2]}') else plain_value(found[1], found[2])}"
        if _is_toml(corrected) and "://" not in line:
            problems.append(f"{file}: {line.strip()} cannot be read, at line {number}. Write it as {corrected}")
    return problems or [f"{file}: {error}. {GENERAL}"]


def plain_value(key: str, text: str) -> str:
    """What was meant, as TOML: `95%` is 0.95, `40,000` is 40000, and `3, 4` is a list."""
    key, inner = key.rpartition(".")[2], text.removeprefix("[").removesuffix("]").strip()
    if (number := plain_number(key, inner)) is not None:
        return number
    items = [item.strip() for item in re.split(r", |;" if re.search(r"\d,\d.*(, |;)", inner) else "[,;]", inner)]
    if inner != text or len(items) > 1:
        return (
            "[" + ", ".join(plain_value(key, item) for item in items if item and "[" not in item) + "]"
            if "[" not in inner
            else "["
        )
    if _is_toml(f"a = {text}"):
        return text
    return TRUTH.get(text.lower()) or (
        "" if not text or re.search("[\"'{]", text) else json.dumps(text, ensure_ascii=False)
    )


def plain_number(key: str, text: str) -> str | None:
    """The number in a percentage or an amount of money, where it can mean only one."""
    if found := re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?) ?%", text):
        return f"{(Decimal(found[1].replace(',', '.')) / 100).normalize():f}"
    if not (found := MONEY.fullmatch(text)) or key in COUNTS:
        return None
    digits = found[1].strip()
    if key not in LEVELS and re.fullmatch(r"[1-9]\d{0,2}([,' ]\d{3})+(\.\d+)?", digits):
        digits = re.sub("[,' ]", "", digits)
    elif re.fullmatch(r"[1-9]\d{0,2}(\.\d{3}){2,}(,\d+)?|[1-9]\d{0,2}\.\d{3},\d+|\d+,\d+", digits):
        digits = digits.replace(".", "").replace(",", ".")
    if not re.fullmatch(r"\d*\.?\d+", digits):
        return None
    return f"{(Decimal(digits) * {'': 1, 'k': 1000, 'm': 10**6}[(found[2] or '').lower()]).normalize():f}"


def _blanked(found: re.Match[str]) -> str:
    return '""' + "\n" * found[0].count("\n")


def _is_toml(line: str) -> bool:
    try:
        tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        return False
    return True
