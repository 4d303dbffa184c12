"""What a test may need from its machine. Where that is absent the test skips; in CI it fails."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def shared_data() -> Path:
    """The folder of markets and vendors' exports."""
    folder = Path(os.environ.get("SUITABILITY_TEST_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"no test data at {folder}: set SUITABILITY_TEST_DATA")
    return folder.resolve()
