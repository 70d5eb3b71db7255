import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# A shell starts a background job with these ignored, and the tests of interruption would hang.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real public files that lies beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data files are not at ../shared/data")
    return SHARED_DATA


def pytest_itemcollected(item):
    if "shared_data" in getattr(item, "fixturenames", ()):
        item.add_marker("real_data")
