"""What every route works on."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from facetd.service.workspace import Workspace
from facetd.web.listing import Listing
from facetd.web.settings import WebSettings


@dataclass(frozen=True)
class Site:
    workspace: Workspace
    settings: WebSettings
    wake: Callable[[], None]
    """Has the daemon look at the store now."""

    def store(self) -> contextlib.AbstractContextManager[Listing]:
        """A connection for one request, since the file may be replaced under a running daemon."""
        database = self.workspace.database
        return contextlib.closing(Listing(database if database.exists() else Path(":memory:")))


async def _site(request: Request) -> Site:
    return request.app.state.site


CurrentSite = Annotated[Site, Depends(_site)]
