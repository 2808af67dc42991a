"""Fixtures for all tests: a private cache, no telemetry, and the real recordings."""

import os
from pathlib import Path

import pytest

REAL_DATA = os.environ.pop("CL_EEG_DATA", None) or os.environ.get("CL_EEG_TEST_DATA")
if REAL_DATA:
    os.environ["CL_EEG_TEST_DATA"] = REAL_DATA  # for pytest-xdist's workers
os.environ.update(WANDB_ERROR_REPORTING="false", RAY_USAGE_STATS_ENABLED="0")
os.environ["CL_EEG_PROGRESS"] = "0"  # or standard error would depend on how busy the machine is
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["CL_EEG_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings. Without it these tests skip, except in CI, where they fail."""
    if REAL_DATA:
        return Path(REAL_DATA).resolve()
    if os.environ.get("CI"):
        pytest.fail("CI must set CL_EEG_DATA to the real recordings")
    pytest.skip("set CL_EEG_DATA to run the tests on real recordings")
