"""A real daemon with its dashboard on a free port."""

import re
import subprocess

from tests.service.daemons import FACETD, Site, eventually


class Dashboard(Site):
    def start(self, *options, workers=1):
        command = [*FACETD, "serve", self.root, "--workers", str(workers), "--stop-timeout", "3"]
        with (self.root / "daemon.log").open("w") as log:
            self.process = subprocess.Popen([*command, "--port", "0", *options], stderr=log)
        eventually(lambda: "watching" in self.log() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log()

    def log(self):
        return (self.root / "daemon.log").read_text()

    @property
    def url(self):
        """Ends in a slash."""
        return re.search(r"http://127\.0\.0\.1:\d+/", self.log())[0]
