"""What is wrong between cellform and a configured server, in words that say what to do."""

import re
from functools import cache

import httpx
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings

from cellform.errors import InputError
from flows.runtime.server.proxy import is_proxied

NO_WEBSOCKETS = (
    "Websockets do not reach the Prefect server, so task runs and events go by plain HTTP, a little later. "
    "To mend that, let the proxy in front of it pass the Upgrade and Connection headers."
)


def require_answer(api_url: str) -> None:
    """Raise InputError unless the server answers, and lets us in."""
    from prefect.client.orchestration import get_client  # not at the top, where it would delay our own server's start

    try:
        with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 2}):
            answer = get_client(sync_client=True).hello()
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise InputError(explain(error, api_url)) from error
    if "json" not in answer.headers.get("content-type", ""):
        raise InputError(
            f"{_shown(api_url)} answers with a page, and not as Prefect's API. PREFECT_API_URL usually ends in /api. "
            "If that is a login page, give the credentials in PREFECT_API_AUTH_STRING or PREFECT_CLIENT_CUSTOM_HEADERS."
        )


def explain(error: BaseException, api_url: str) -> str:
    """Why a request failed."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, httpx.HTTPStatusError):
        cause = cause.__cause__
    status = cause.response.status_code if isinstance(cause, httpx.HTTPStatusError) else None
    server = f"The configured Prefect server, {_shown(api_url)},"
    reason = f"HTTP {status}" if status else _shown(str(error)) or type(error).__name__
    proxy = " Requests go through a proxy: check it, or add the server to NO_PROXY." * is_proxied(api_url)
    if status in (401, 403):
        return (
            f"{server} refused the credentials ({reason}). Check PREFECT_API_AUTH_STRING (user:password), or "
            f"PREFECT_API_KEY for Prefect Cloud, in the environment or the Prefect profile.{proxy}"
        )
    if status == 407 or isinstance(error, httpx.ProxyError):
        return f"{server} is behind a proxy that refused ({reason}). Check its credentials in HTTP(S)_PROXY.{proxy}"
    if status in (404, 405):
        return f"{server} has no API there ({reason}). Check PREFECT_API_URL, which usually ends in /api.{proxy}"
    return (
        f"{server} does not answer ({reason}).{proxy} Start it, or unset PREFECT_API_URL (in the environment or the "
        "Prefect profile) to use an embedded one."
    )


def websocket_warning() -> str | None:
    """Fall back to HTTP if websockets do not reach the current server, and say so."""
    return _websocket_warning(get_current_settings().api.url)


@cache
def _websocket_warning(_api_url: str | None) -> str | None:
    from tasks.prefect_internals import choose_event_transport

    return None if choose_event_transport() else NO_WEBSOCKETS


def _shown(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s]*@", "", text)
