"""What a database's error means, and its text without the password."""

import re
from urllib.parse import unquote, unquote_plus

from sqlalchemy import exc

from cellform.errors import InputError
from cellform.reading.sources.files import TransientError

NO_DRIVER = re.compile(r"\bIM00[23]\b|can't open lib", re.I)
LASTING = re.compile(
    r"authenticat|password|login failed|denied|does not exist|unknown database|pg_hba|invalid|certificate", re.I
)
TRANSIENT = re.compile(r"locked|busy|deadlock|time.?out|timed out|terminat|shut.?(ting )?down|serializ|recovery", re.I)
# No connection or a lost one, a deadlock or a conflict, and timeouts.
TRANSIENT_STATES = re.compile(r"08(001|003|006|007|S01|S02)|40(001|003|P01)|HYT0[01]")
# SQL Server: deadlock, lock timeout, recovering, shutting down, upgrading, and Azure's "try again later".
TRANSIENT_NUMBERS = re.compile(r"\((1205|1222|921|922|6005|18401|40197|40501|40613|4991[89]|49920)\)")
_KEYED_SECRET = re.compile(r"""(?:password|pwd)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|"([^"]*)"|'([^']*)'|([^;]*))""", re.I)


def explained(error: Exception, label: str, url: str, *, connected: bool) -> InputError | TransientError:
    """A TransientError where trying again may help."""
    original = getattr(error, "orig", None) or error
    parts = [part.decode(errors="replace") if isinstance(part, bytes) else str(part) for part in original.args]
    text = " ".join(parts) or str(original)
    cause = " ".join(masked(text, url).split("\n")[0].split()).rstrip(".")
    if not connected and NO_DRIVER.search(text):
        return InputError(
            f"{label}: the ODBC driver or data source that the URL names is not installed ({cause}). Install it, or "
            "name one that is, as in ?driver=ODBC+Driver+18+for+SQL+Server."
        )
    if _is_transient(error, parts[0] if parts else "", text, connected):
        return TransientError(f"{label}: the database did not answer ({cause}). Check that it is up.")
    remedy = "Check the query, which must be one SELECT." if connected else "Check the URL, user and password."
    return InputError(f"{label}: the database refused ({cause}). {remedy}")


def masked(text: str, url: str) -> str:
    """The text without the URL's password, in any of the forms in which a driver may repeat it."""
    found = re.findall(r"://[^:/@]*:(.*)@", url) + re.findall(r"://[^:/@]*:([^@]*)@", url)
    for form in (url, unquote(url), unquote_plus(url)):
        for groups in _KEYED_SECRET.findall(form):  # & ends a URL's parameter, but not an ODBC value
            value = "".join(groups)
            found += ["&".join(value.split("&")[:count]) for count in range(1, value.count("&") + 2)]
    secrets = {form for one in found for form in (one, unquote(one), unquote_plus(one), one.replace("}}", "}")) if form}
    for secret in sorted(secrets | {repr(secret)[1:-1] for secret in secrets}, key=len, reverse=True):
        whole_word = len(secret) < 4  # else the gaps in other words would spell it out
        text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)" if whole_word else re.escape(secret), "***", text)
    return text


def _is_transient(error: Exception, state: str, text: str, connected: bool) -> bool:
    """ODBC's state and SQL Server's number decide first: a server that is down says "access denied"."""
    if not isinstance(error, exc.DBAPIError) or (not connected and "certificate" in text.lower()):
        return False
    if TRANSIENT_STATES.fullmatch(getattr(error.orig, "sqlstate", None) or state) or TRANSIENT_NUMBERS.search(text):
        return True
    if not isinstance(error, exc.OperationalError | exc.InterfaceError):
        return error.connection_invalidated
    first_line = text.partition("\n")[0]
    if not connected:
        return state == "20009" or "(20009," in state or not LASTING.search(first_line)  # pymssql's "unavailable"
    return error.connection_invalidated or bool(TRANSIENT.search(first_line) and not re.search("no such|syntax", text))
