import pytest

from tests.conftest import missing
from tests.dex import oracles


@pytest.fixture(scope="session")
def real_files():
    """Other people's APKs and JARs, smallest first."""
    return oracles.real_files() or missing("no real APKs; set DROIDSIM_APKS to a folder of them")
