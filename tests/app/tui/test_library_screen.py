from tests.app.tui.driving import launched, synchronous
from tests.capture.importers.test_swingvision import IN_MPH
from tests.tables import workbook


@synchronous
async def test_a_swingvision_match_is_imported_and_its_player_is_searched_for(home, tmp_path):
    workbook(tmp_path / "match.xlsx", Shots=IN_MPH)
    async with launched(home) as operator:
        await operator.press("7", "m", "tab", "enter", "end", "enter", "shift+tab")
        await operator.type("match.xlsx")
        await operator.press("enter")
        await operator.see("Done.")
        await operator.type("/jo club")
        await operator.press("enter")
        await operator.see("from swingvision")
        assert "/jo club" in operator.text and "Federer" not in operator.text
        await operator.press("i")
        await operator.type("nothing.mp4")
        await operator.press("enter")
        await operator.until(lambda: "nothing.mp4 does not exist" in operator.notes)
