import pytest

from tests.farm.harness import Farm


@pytest.fixture(scope="session")
def points(stand_in_points):
    return [point for point in stand_in_points if 150 < point.frame_count < 200][:5]


@pytest.fixture(scope="session")
def undisturbed(points, tmp_path_factory):
    """The video's bytes, from a run in this process."""
    farm = Farm(tmp_path_factory.mktemp("undisturbed"))
    return farm.video(farm.finish(farm.submit(points, farm="off")))


@pytest.fixture
def farm(tmp_path, monkeypatch):
    farm = Farm(tmp_path)
    monkeypatch.setenv(farm.MARK, str(tmp_path))
    yield farm
    farm.kill_all()
