"""Keeping a proxy out from between cellform and a Prefect server that it cannot reach."""

import importlib.util
import ipaddress
import os
import urllib.request
from urllib.parse import urlsplit

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_proxy(api_url: str | None) -> None:
    """Exempt loopback from the proxy, here and in child processes, and the server too if the system exempts it.

    httpx takes the system's proxy on Windows and macOS, but not its exceptions. It reads those only from NO_PROXY.
    """
    proxies = dict(urllib.request.getproxies())
    exempt = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if not proxies or "*" in exempt:
        return
    host = _host(api_url) or LOOPBACK[0]
    direct = _is_loopback(host) or bool(urllib.request.proxy_bypass(host))
    for scheme, url in proxies.items():
        names = (f"{scheme}_proxy", f"{scheme.upper()}_PROXY")
        if direct and url.startswith("socks") and not importlib.util.find_spec("socksio"):
            for name in names:  # httpx would refuse to start, though it has no use for this one
                os.environ.pop(name, None)
        elif not any(name in os.environ for name in names):
            os.environ[names[0]] = url  # once NO_PROXY is set, Python no longer asks the system
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(dict.fromkeys([*exempt, *LOOPBACK, *[host] * direct]))


def is_proxied(api_url: str) -> bool:
    """Whether requests to the server go through a proxy."""
    proxies = urllib.request.getproxies()
    applies = "all" in proxies or api_url.partition(":")[0] in proxies
    return applies and not urllib.request.proxy_bypass(_host(api_url) or "")


def _host(url: str | None) -> str | None:
    try:
        return urlsplit(url or "").hostname
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified
