"""What makes two runs the same: the instance's content and the resolved strategy."""

import hashlib
import json
import mimetypes
from pathlib import Path
from typing import Any

from facetd.service.tasks.messages import Texts
from facetd.service.workspace import Workspace
from facetd.spelling import nearest
from facetd.strategy import Library, sidecar_of


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def extension(path: Path) -> str:
    """Return the suffix that readers take as a hint: two suffixes for a compressed file."""
    name = Path(path.name.lower())
    inner = Path(name.stem).suffix if name.suffix in mimetypes.encodings_map else ""
    return inner + name.suffix


class Snapshot:
    """The strategies at one moment, and what they mean for the files of a workspace."""

    def __init__(self, workspace: Workspace, texts: Texts) -> None:
        self.texts = texts
        self.library = Library(workspace.configs, texts)
        self._instances = workspace.instances
        self._names = set(self.library.names())
        self._without_sidecar: dict[tuple[str | None, str | None], str] = {}

    def folder_strategy(self, instance: str) -> str | None:
        top, below, _ = instance.partition("/")
        return top if below and top in self._names else None

    def folder_warnings(self, instance: str) -> list[str]:
        """Warn if the instance's folder looks like the misspelt name of a strategy."""
        top, below, _ = instance.partition("/")
        if not below or top in self._names or not (meant := nearest(top, self._names)):
            return []
        return [f"the folder '{top}' names no strategy; if '{meant}' was meant, rename it"]

    def identity(self, instance: str, content: str, problem: str | None) -> str:
        """Digest the content, the extension and the strategy for the detected `problem`."""
        path = self._instances / instance
        choice = self.folder_strategy(instance), problem
        if sidecar := sidecar_of(path):
            strategy = self._resolve(*choice, sidecar)
        else:
            if choice not in self._without_sidecar:
                self._without_sidecar[choice] = self._resolve(*choice, None)
            strategy = self._without_sidecar[choice]
        return digest(content, extension(path), strategy)

    def search_identity(self, instance: str, problem: str | None) -> str:
        """Digest what shapes the search. Limits are left out, as they only say where it stops."""
        path, name = self._instances / instance, self.folder_strategy(instance)
        searches = []
        for known in (None, problem):  # The first decides how the problem is detected.
            try:
                data = self.library.resolve(name, sidecar=sidecar_of(path), problem=known).data
            except Exception as error:
                data = {"error": str(error)}
            searches.append({key: data[key] for key in data.keys() - {"limits", "description"}})
        return digest(extension(path), searches)

    def _resolve(self, name: str | None, problem: str | None, sidecar: Path | None) -> str:
        try:
            document = self.library.resolve(name, sidecar=sidecar, problem=problem)
            return digest(document.name, document.digest)
        except Exception as error:  # The run meets the same error, and explains it.
            return digest(str(error))
