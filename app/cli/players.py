"""shotcycle players"""

from dataclasses import asdict

from app.cli.options import Json
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session


def players(as_json: Json = False) -> None:
    """List the players, their data and their clip coverage."""
    from core.players.behavior.coverage import coverage
    from core.players.behavior.roster import Roster
    from core.tennis.court import ENDS
    from core.tennis.strokes import STROKES

    with shown_progress() as progress:
        found = coverage(Roster(session.library(), progress))
    if as_json:
        print_json([asdict(player) | {"look": player.look} for player in found])
        return
    rows = [(p.id, p.name, p.hand, "own" if p.profile else "tour", p.shots, p.look) for p in found]
    print_table([("Id", "Name", "Hand", "Profile", "Shots", "Look"), *rows])
    if filmed := [player for player in found if player.matches]:
        print("\nClips of footage at the near / far end")
        counts = [
            (kind, *(" / ".join(str(p.clips[end].get(kind, 0)) for end in ENDS) for p in filmed))
            for kind in (*STROKES, "no_contact")
        ]
        print_table([("", *(player.id for player in filmed)), *counts])
