"""Plugin packages, installed into a folder that only a child process sees."""

import os
import subprocess
import sys

_QUICK = {"PIP_DISABLE_PIP_VERSION_CHECK": "1", "OPENBLAS_NUM_THREADS": "1"}


def install(target, *packages):
    pip = "pip install --quiet --no-deps --no-index --no-build-isolation --no-compile --target"
    run(target, *pip.split(), target, *packages)


def run(target, module, *arguments, cwd=None):
    done = subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | _QUICK | {"PYTHONPATH": str(target)},
        capture_output=True,
        text=True,
        timeout=500,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
