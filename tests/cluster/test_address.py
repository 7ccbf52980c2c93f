"""No test here makes a connection to anything but a port of its own."""

import socket
import sys

import pytest

from facetd import InputError
from facetd.cluster import connect
from facetd.cluster.address import dask_address
from facetd.workers.versions import differences


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("127.0.0.1:9000", "tcp://127.0.0.1:9000"),
        ("tcp://LocalHost", "tcp://localhost:8786"),
        ("tcp://[::1]:9000/", "tcp://[::1]:9000"),
        ("tls://head.invalid:9000", "tls://head.invalid:9000"),
        ("insecure://head.invalid:9000", "tcp://head.invalid:9000"),
    ],
)
def test_addresses(given, meant):
    assert dask_address(given) == meant


@pytest.mark.parametrize("host", ["head.invalid", "192.0.2.1", "0.0.0.0", "127.0.0.1.invalid"])
def test_a_network_needs_tls(host):
    with pytest.raises(InputError, match=f"tls://{host}:8786, or insecure://"):
        dask_address(f"{host}:8786")


@pytest.mark.parametrize("given", ["", "tcp://", "ws://127.0.0.1:1", "127.0.0.1:x", "[::1"])
def test_what_is_no_address(given):
    with pytest.raises(InputError, match="not the address"):
        dask_address(given)


def test_the_rule_is_applied_before_dask_is_imported(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "facetd.cluster.client", raising=False)
    with pytest.raises(InputError, match="without TLS"):
        connect("head.invalid:8786")
    with pytest.raises(InputError, match=r"facetd\[cluster\]"):
        connect("127.0.0.1:8786")


@pytest.mark.parametrize(("scheme", "cause"), [("tcp", "no connection"), ("tls", "certificates")])
def test_no_scheduler_and_no_certificates(scheme, cause):
    pytest.importorskip("distributed")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=cause):
            connect(f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}", timeout=0.2)


def test_only_libraries_may_differ_in_their_patch_level():
    ours = {"facetd": "1.0.0", "numpy": "2.1.0", "plugin a.py": "ab"}
    assert not differences(ours, ours | {"numpy": "2.1.3"})
    assert differences(ours, {"facetd": "1.0.1", "numpy": "2.1.0"}) == (
        "facetd is 1.0.1 there and 1.0.0 here; plugin a.py is missing there and ab here"
    )
