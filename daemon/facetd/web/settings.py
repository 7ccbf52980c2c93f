"""The options of `facetd serve` that concern the dashboard."""

import re
from dataclasses import dataclass, field

from facetd.api import InputError

LOOPBACK = "127.0.0.1"
_SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class WebSettings:
    host: str = LOOPBACK
    port: int = 8642
    """0 takes any free one."""
    token: str | None = field(default=None, repr=False)
    max_upload: float = 200 * 10**6
    """In bytes."""

    def __post_init__(self) -> None:
        if self.token is None:
            if self.host not in (LOOPBACK, "localhost"):
                raise InputError(
                    f"--host {self.host} needs a token, as other machines may reach it",
                    remedy="Give --token, or set FACETD_TOKEN.",
                )
        elif len(self.token) < _SHORTEST_TOKEN or not re.fullmatch(r"[!-~]+", self.token):
            raise InputError(
                f"a token needs {_SHORTEST_TOKEN} or more ASCII characters, and no spaces",
                remedy="`openssl rand -hex 16` makes one.",
            )
