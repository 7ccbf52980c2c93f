"""The route that chooses an instance's strategy, by naming it in the instance's sidecar."""

import errno
import os
from pathlib import Path

from fastapi import APIRouter, HTTPException

from facetd.api import InputError
from facetd.service.storage.files import sidecar_path
from facetd.strategy.loader import read_text
from facetd.web import placing
from facetd.web.jobs import find_job
from facetd.web.schemas import Accepted, Choosing
from facetd.web.sidecars import extending
from facetd.web.site import CurrentSite
from facetd.web.uploads import check_strategy

router = APIRouter()


@router.post("/choose", status_code=202)
def choose_strategy(site: CurrentSite, choice: Choosing) -> Accepted:
    """Solve an instance with a strategy, by writing `extends: STRATEGY` in its sidecar.

    The rest of the sidecar is kept, and the instance is not touched.
    """
    with site.store() as store:
        instance, library = find_job(store, choice.instance).instance, store.library()
    check_strategy(choice.strategy, library.names())
    path = site.workspace.instances / instance
    if not path.is_file():
        raise HTTPException(404, f"The file '{instance}' has gone.")
    folders = instance.split("/")[:-1]
    try:
        problem = library.resolve(choice.strategy).problem
        with placing.needing_room(), placing.open_folder(site.workspace, folders) as folder:
            _amend(folder, sidecar_path(path), choice.strategy, problem)
    except InputError as error:
        raise HTTPException(409, str(error)) from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise HTTPException(422, "The name is too long for a sidecar. Shorten it.") from None
        raise
    site.wake()
    return Accepted(instances=[instance])


def _amend(folder: int, sidecar: Path, strategy: str, problem: str | None) -> None:
    permissions = placing.check_target(folder, sidecar.name, overwrite=True)
    old = "" if permissions is None else read_text(sidecar)
    new = extending(old, sidecar.name, strategy, problem)
    with placing.partial_file(folder) as (partial, file):
        if permissions is not None:
            os.fchmod(file.fileno(), permissions)
        file.write(new.encode())
        placing.finish(file)
        placing.put_in_place(folder, partial, sidecar.name, overwrite=True)
