import pytest

import sim


@pytest.fixture(scope="session")
def switching():
    return sim.run("app-switching")


@pytest.fixture(scope="session")
def saved(switching, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "run.json"
    path.write_text(switching.to_json())
    return path
