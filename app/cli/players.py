"""shotcycle players"""

from dataclasses import asdict

from app.cli.output import print_json, print_table
from app.cli.session import Json, session


def players(as_json: Json = False) -> None:
    """List the players, their data and their clip coverage."""
    from core.library.coverage import coverage
    from core.tennis.court import ENDS
    from core.tennis.strokes import STROKES

    found = coverage(session.library())
    if as_json:
        print_json([asdict(player) for player in found])
        return
    if not found:
        print("The library is empty. Add footage with 'shotcycle ingest'.")
        return
    print_table(
        [("Id", "Name", "Hand", "Shots", "Footage")]
        + [(p.id, p.name, p.hand, p.shots, ", ".join(p.matches)) for p in found]
    )
    print("\nClips at the near / far end")
    print_table(
        [("", *(player.id for player in found))]
        + [
            (kind, *(" / ".join(str(p.clips[end].get(kind, 0)) for end in ENDS) for p in found))
            for kind in (*STROKES, "no_contact")
        ]
    )
