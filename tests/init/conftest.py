import pytest

from sim.spec import catalog


@pytest.fixture
def edited(tmp_path):
    """Settings that boot a release's shipped rc file with one change, or with more at its end."""

    def write(old="", new="", android="1.6", more=""):
        text = (catalog.FOLDERS["profile"] / "android" / android / "init.rc").read_text()
        assert old in text
        path = tmp_path / "init.rc"
        path.write_text(text.replace(old, new, 1) + "\n" + more)
        return {"android": android, "memory.ram": "512MB", "init.rc": [str(path)]}

    return write
