"""Does what a page's blocks say, in the current folder, as its reader would."""

import contextlib
import itertools
import re
import shlex
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from facetd.cli import app
from tests.docs.manual import ROOT

_MARKS = {"output", "strategy", "file", "cwd", "norun"}
_NEEDS_NETWORK = re.compile(r"--cluster|cluster=|--host|facetd serve(?!.*--once)")


class Follower:
    def __init__(self):
        self._names = {"__name__": __name__}
        self._printed = ""

    def follow(self, block):
        marks = block.marks
        assert marks.keys() <= _MARKS, "unknown mark"
        assert "norun" in marks or not _NEEDS_NETWORK.search(block.code), "mark it with norun"
        if "norun" in marks:
            assert marks["norun"], "say why it cannot run"
            _check_syntax(block)
        elif "file" in marks:
            self._save(Path(marks["file"]), block.code)
        elif "output" in marks:
            assert set(block.code.splitlines()) <= set(self._printed.splitlines()), self._printed
        elif "strategy" in marks:
            self._read(block.code, marks["strategy"].split())
        elif block.language == "sh":
            for line in block.code.splitlines():
                self._run(shlex.split(line, comments=True))
        elif block.language == "python":
            self._execute(block)
        elif block.language == "yaml":
            self._save(Path("configs/unnamed.yaml"), block.code)
        else:
            assert block.language in ("text", "mermaid"), "name the block's language"

    def _save(self, path, text):
        if path.parts[0] == "examples":
            assert text == (ROOT / path).read_text("utf-8")
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        if path.suffix in (".py", ".yaml"):
            self._run(["facetd", "check", str(path)])

    def _read(self, text, strategies):
        lines = text.splitlines()
        gaps = re.finditer(" {3,}", lines[0])
        columns = itertools.pairwise([0, *(gap.end() for gap in gaps), None])
        for (start, end), strategy in zip(columns, strategies, strict=True):
            self._save(Path("sample"), "".join(f"{line[start:end].rstrip()}\n" for line in lines))
            self._run(["facetd", "check", "sample", "--strategy", strategy])

    def _execute(self, block):
        with contextlib.chdir(block.marks.get("cwd", ".")):
            sys.path.insert(0, str(Path.cwd()))
            try:
                exec(compile(block.code, block.place, "exec"), self._names)
            finally:
                sys.path.pop(0)

    def _run(self, words):
        if words[:2] == ["facetd", "serve"]:  # It takes over the signals and the log.
            subprocess.run([sys.executable, "-m", *words], check=True, timeout=600)
        elif words[0] == "facetd":
            result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
            assert result.exit_code == 0, result.output
            self._printed = result.output
        else:
            assert words[0] in ("cp", "mkdir"), "mark the block with norun"
            subprocess.run(words, check=True)


def _check_syntax(block):
    if block.language == "sh":
        subprocess.run(["sh", "-n"], input=block.code, text=True, check=True)
    elif block.language == "python":
        compile(block.code, block.place, "exec")
