"""TOML, Point and batch files as people type them, and names in other scripts."""

import json

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from core.base import fonts
from core.base.settings import read_toml
from core.errors import InputError
from core.library.library import Library
from core.output.graphics.lettered_names import lettered_names, warn_of_missing_fonts
from core.players.behavior.profile_files import tour_profile
from core.players.behavior.roster import Roster
from core.synthesis.casting import prepare_matchup
from core.tennis.point_files import read_points
from farm.batch import prepare_batch
from tests.tables import Heard, workbook, written


def test_toml_that_can_mean_one_thing_is_read(tmp_path):
    lines = ["```toml", "name =\u00a0\u201cAda B\u201d", "hand = Left  # = x", "height = 1,72"]
    lines += ["cap = True", 'note = "a = b,\u00a0[c]"', "speed = [150,9]", "```"]
    assert read_toml(written(tmp_path / "a.toml", *lines)) == {
        **{"name": "Ada B", "hand": "Left", "height": 1.72, "cap": True},
        **{"note": "a = b,\u00a0[c]", "speed": [150, 9]},
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x = " + "[" * 5000 + "]" * 5000, "line 2 nests .* 20 levels"),
        ("x = " + "{a = " * 900, "line 2 nests"),
        ("a." * 50_000 + "a = 1", "line 2 nests"),
        ("x = " + "9" * 5000, "too long"),
        ("spin = 1,720", "Correct 'spin = 1,720'"),
        ('NAME = "Bo"', "name twice"),
    ],
    ids=["lists", "tables", "dots", "digits", "comma", "case"],
)
def test_toml_that_cannot_be_read_is_refused_with_its_cause(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"a\.toml.*{cause}"):
        read_toml(written(tmp_path / "a.toml", 'name = "Ada"', line))


def test_one_number_for_a_speed_is_its_mean(tmp_path):
    lines = ["serve.first.speed_kmh = 191", "speed_kmh.forehand = [99]"]
    written(tmp_path / "players" / "ada.toml", *lines)
    roster, tour = Roster(Library(tmp_path)), tour_profile()
    profile = roster.profile(roster.find("ada"), "hard")
    assert profile.serve.first.speed_kmh == (191, tour.serve.first.speed_kmh[1])
    assert profile.speed_kmh["forehand"] == (99, tour.speed_kmh["forehand"][1])


@pytest.fixture(scope="module")
def kei_point(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    written(home / "players" / "kei.toml", 'name = "圭"')
    return next(iter(prepare_matchup(Library(home), "kei", "federer").points(1, 0)))[0]


def test_a_point_file_that_was_edited_by_hand_is_read(tmp_path, kei_point):
    document = json.loads(kei_point.model_dump_json(), parse_float=str, parse_int=str)
    document |= {"server": f" {kei_point.server.upper()}", "surface": kei_point.surface.title()}
    text = json.dumps(document, indent=1).replace('"seed"', "/* the run's */ \u201cSeed\u201d")
    path = written(tmp_path / "a.json", "```json", "// mine", text[:-2] + ",}", "```")
    assert read_points(path) == [kei_point]
    with pytest.raises(InputError, match="line 3, column 2"):
        read_points(written(path, "// mine", '{"a": 1', ' "b": 2}'))


def test_a_batch_may_be_a_workbook_with_exponents_and_a_total(tmp_path):
    lines = ["first,second,out,points,size", "federer,nadal,a.mp4,2.0E+00,720p", "Total,,,2,"]
    path, heard = workbook(tmp_path / "a.xlsx", Jobs=lines), Heard()
    (job,) = prepare_batch(Library(tmp_path / "home"), path, "off", None, False, heard)
    assert len(job.points) == 2 and "row of totals" in heard


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    def forget():
        fonts._system_fonts.cache_clear()
        fonts._font_with.cache_clear()

    monkeypatch.setattr(fonts, "_font_folders", lambda: [tmp_path])
    forget()
    yield tmp_path
    forget()


def test_a_name_with_no_font_is_shown_by_its_id_with_a_warning(font_folder, kei_point):
    written(font_folder / "broken.ttf", "not a font")
    warn_of_missing_fonts([kei_point], heard := Heard())
    assert lettered_names(kei_point) == ("Kei", "Roger Federer")
    assert len(heard.warnings) == 1 and "圭, so the video says Kei" in heard
    assert (fonts.text_mask("圭", 20) == fonts.text_mask("?", 20)).all()


def test_a_system_font_draws_the_letters_that_the_usual_one_lacks(font_folder, kei_point):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 800), (1000, 800), (1000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "block"])
    font.setupCharacterMap({ord("圭"): "block"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Block", "styleName": "Regular"})
    font.save(font_folder / "block.ttf")
    warn_of_missing_fonts([kei_point], heard := Heard())
    assert (lettered_names(kei_point)[0], heard.warnings) == ("圭", [])
    mask = fonts.text_mask("A圭", 40)
    assert mask[15:35, -30:-5].min() == 255 and 0 < mask[15:35, :20].mean() < 200
