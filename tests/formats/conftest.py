import pytest

import facetd


@pytest.fixture
def solve(tmp_path):
    """Solves text or bytes as a file. Keywords name columns, as `--column` does."""

    def solve(content, strategy=None, *overrides, **columns):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        named = [f"input.columns.{role}={column}" for role, column in columns.items()]
        return facetd.solve(tmp_path / "input", strategy, overrides=[*overrides, *named])

    return solve
