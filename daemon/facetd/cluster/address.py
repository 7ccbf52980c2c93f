"""Which schedulers we talk to. Dask runs whatever it is sent, and so do we with its replies."""

import ipaddress
from urllib.parse import urlsplit

from facetd.api import InputError

_DEFAULT_PORT = 8786


def dask_address(address: str) -> str:
    """The address as Dask writes it. No name is looked up, and no connection is made."""
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        scheme, host, port = parts.scheme, parts.hostname, parts.port or _DEFAULT_PORT
        if not host or scheme not in ("tcp", "tls", "insecure") or parts.path.strip("/"):
            raise ValueError
    except ValueError:
        remedy = "Write it as tls://HOST:PORT, or as tcp://127.0.0.1:PORT on this machine."
        raise InputError(f"'{address}' is not the address of a Dask scheduler", remedy) from None
    place = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    if scheme == "tcp" and not _is_loopback(host):
        raise InputError(
            f"the scheduler at {place} is on a network, where Dask without TLS lets anyone run "
            "code as you",
            f"Use tls://{place}, or insecure://{place} if you trust all who can reach it.",
        )
    return f"{'tls' if scheme == 'tls' else 'tcp'}://{place}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
