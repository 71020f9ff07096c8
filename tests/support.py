"""Plain helpers for tests in any folder."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FAMILY_HOUSE = ROOT / "examples" / "family-house.toml"


def missing(reason):
    """A real part is absent: skip on a developer's machine, fail in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
