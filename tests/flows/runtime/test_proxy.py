import os
import urllib.request

import httpx
import pytest

from flows.runtime.server.proxy import bypass_proxy, is_proxied
from tests.flows.proxies import http_proxy


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")})


@pytest.fixture
def windows(monkeypatch):
    """Python on Windows asks the registry, unless the environment has any proxy variable."""
    registry, from_environment = {}, urllib.request.getproxies_environment

    def getproxies():
        return from_environment() or registry

    def proxy_bypass(host):
        return urllib.request.proxy_bypass_environment(host) if from_environment() else host.endswith(".corp.invalid")

    monkeypatch.setattr(urllib.request, "getproxies", getproxies)
    monkeypatch.setattr(urllib.request, "proxy_bypass", proxy_bypass)
    monkeypatch.setattr("httpx._utils.getproxies", getproxies)
    return registry


@pytest.mark.parametrize("source", ["HTTP_PROXY", "http_proxy", "ALL_PROXY", "the system"])
def test_loopback_goes_direct_and_all_else_keeps_its_proxy(source, windows):
    with http_proxy(status=502) as proxy, http_proxy(status=200) as server:
        windows.update(http=proxy.url) if source == "the system" else os.environ.update({source: proxy.url})
        assert httpx.get(server.url).status_code == 502
        bypass_proxy(None)
        assert httpx.get(server.url).status_code == 200
    assert is_proxied("http://prefect.invalid/api") and not is_proxied(server.url)


def test_the_users_and_the_systems_exceptions_hold(windows):
    windows.update(http="http://127.0.0.1:1")
    bypass_proxy("http://prefect.corp.invalid/api")
    assert "prefect.corp.invalid" in os.environ["NO_PROXY"].split(",")
    os.environ["no_proxy"] = "erp.invalid"
    bypass_proxy("http://127.0.0.2:4200/api")
    assert {"erp.invalid", "127.0.0.2", "localhost"} <= set(os.environ["no_proxy"].split(","))


def test_a_socks_proxy_that_httpx_cannot_use_is_no_obstacle():
    os.environ["ALL_PROXY"] = "socks5://127.0.0.1:1"
    with http_proxy(status=200) as server:
        bypass_proxy(server.url)
        assert httpx.get(server.url).status_code == 200
