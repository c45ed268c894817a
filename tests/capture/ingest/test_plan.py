import pytest

from core.base.progress import Progress
from core.capture.ingest.plan import plan_ingest
from core.errors import InputError
from tests.drawn import noise_video


def plan(folder, *rows, paths=None):
    noise_video(folder / "a.mp4", 400)
    (folder / "shots.csv").write_text("\n".join(["video,frame,end,player,stroke,outcome", *rows]))
    return plan_ingest(paths or [folder], None, {}, Progress())


def test_shots_are_grouped_into_points_whatever_their_order(tmp_path):
    (video,) = plan(
        tmp_path,
        "A.MP4,220,far,Bo,forehand,winner",
        "a.mp4,20,near,Al,serve,error",
        "a.mp4,200,near,Al,serve,",
        "a.mp4,350,near,Al,serve,winner",
    )
    assert [[hit.frame for hit in point.hits] for point in video.points] == [
        [20],
        [200, 220],
        [350],
    ]
    assert [point.serve_number for point in video.points] == [0, 2, 0]
    assert all(point.names == {"near": "Al", "far": "Bo"} for point in video.points)
    assert video.points[1].last_frame <= video.points[2].first_frame


def test_one_video_of_a_folder_can_be_ingested_with_the_folder_s_shots_file(tmp_path):
    noise_video(tmp_path / "other.mp4")
    rows = "a.mp4,20,near,Al,serve,winner", "other.mp4,20,near,Bo,serve,winner"
    (video,) = plan(tmp_path, *rows, paths=[tmp_path / "a.mp4"])
    assert video.players == ["al", "bo"]


@pytest.mark.parametrize(
    ("second_row", "message"),
    [
        ("a.mp4,21,far,Bo,forehand,", "line 3: this shot is within"),
        ("a.mp4,50,near,Al,forehand,", "hits twice in a row"),
        ("a.mp4,50,far,Al,forehand,", "against the point's earlier rows"),
        ("a.mp4,300,near,Al,serve,", "opponent is not known"),
    ],
)
def test_rows_that_are_not_tennis_are_refused(tmp_path, second_row, message):
    with pytest.raises(InputError, match=message):
        plan(tmp_path, "a.mp4,20,near,Al,serve,", second_row)
