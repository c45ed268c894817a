from tests.app.tui.driving import launched, synchronous
from tests.capture.importers.test_swingvision import IN_MPH
from tests.tables import workbook


@synchronous
async def test_a_swingvision_match_is_imported_and_its_player_is_searched_for(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    workbook(tmp_path / "match.xlsx", Shots=IN_MPH)
    async with launched(tmp_path / "workspace") as operator:
        await operator.press("7", "m", "tab", "enter", "end", "enter", "shift+tab")
        await operator.type("match.xlsx")
        await operator.press("enter")
        await operator.see("Jo Club")
        await operator.press("slash")
        await operator.type("club")
        await operator.press("enter")
        await operator.see("from swingvision")
        assert "Players: club" in operator.text and "Federer" not in operator.text
