"""Programs that some tests need."""

import os

import pytest


def require(found, name):
    """Gives `found`, such as the path from `shutil.which`. Without it the test is skipped, and in CI it fails."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found
