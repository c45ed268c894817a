"""Fits a profile to a library's data, and notes where each of its values comes from."""

from dataclasses import replace

from core.analysis.evidence import Evidence
from core.analysis.player_fit import fit_player
from core.analysis.profile_draft import FROM_ACES, SIMULATED, ProfileDraft
from core.analysis.style_fit import rounded
from core.analysis.tour_fit import fit_tour
from core.base.progress import Progress
from core.errors import InputError
from core.library.match_data import RESULT_KEY
from core.players.behavior.profile_files import TOUR_IDS, ProfileFile
from core.players.behavior.roster import Person

_CREDITS = {
    "results": "Tour results and players, by Jeff Sackmann (CC BY-NC-SA 4.0)",
    "charts": "The Match Charting Project, by Jeff Sackmann and its volunteers (CC BY-NC-SA 4.0)",
    "courtvision": "Ball tracking published by the tournaments, as collected in ryurko/hawkeye",
    "positions": "Event files by Robert Seidl and by glad94",
    "swingvision": "A SwingVision export",
    "footage": "Footage in the library",
}
_OF_THE_PERSON = ("name", "tour", "hand")
_OF_THE_BODY = ("backhand", "forehand_finish", "height", "kit")


def fit_profile(
    evidence: Evidence, person: Person, progress: Progress | None = None
) -> ProfileFile:
    """What the data does not give is kept from the person's present profile. For a player whose
    results are known, that holds only for what was written by hand, not for an earlier fit."""
    roster, is_tour = evidence.roster, person.id in TOUR_IDS
    people = [each for each in roster.people if each.tour == person.tour] if is_tour else [person]
    if not (kinds := _kinds_of_source(evidence, people)):
        raise InputError(
            f"The library has no data on {person.name}.", "Add some with 'shotcycle import'."
        )
    file = person.file or ProfileFile(person.id, roster.library.home, {}, {}, [])
    ratings = evidence.ratings(person.tour) if is_tour else evidence.ratings_with(person)
    afresh = ratings.matches(person.id) > 0
    kept = {key: v for key, v in file.values.items() if not afresh or _is_by_hand(file, key)}
    known = {key: getattr(person, key) for key in _OF_THE_PERSON}
    known |= {"height": person.height} if person.height else {}
    tour = evidence.tours.get(person.tour) or roster.tour_file(person.tour)
    draft = ProfileDraft(tour, replace(file, values=kept | known), progress or Progress())
    if is_tour:
        fit_tour(draft, evidence.shots(*people), roster.hands(), ratings)
    else:
        fit_player(draft, evidence, person, ratings)
    found = known | {key: rounded(key, value) for key, value in draft.values.items()}

    left = kept.keys() - found.keys()
    notes = {
        k: note for k, note in file.notes.items() if k in left or k in {*_OF_THE_BODY} - {*found}
    }
    unexplained = {key for key in left if not file.sources and not key.startswith("kit.")}
    notes = dict.fromkeys({*_OF_THE_BODY, *unexplained} - found.keys(), "assumed") | notes
    sources = [credit for kind, credit in _CREDITS.items() if kind in kinds]
    earlier = [each for each in file.sources if not afresh or each not in _CREDITS.values()]
    sources += [credit for credit in earlier if credit not in sources]
    return replace(file, values=kept | found, notes=notes | draft.notes, sources=sources)


def _is_by_hand(file: ProfileFile, key: str) -> bool:
    if not file.sources or key.split(".")[0] in (*_OF_THE_BODY, "build"):
        return True
    return file.notes.get(key) not in (None, SIMULATED, FROM_ACES)


def _kinds_of_source(evidence: Evidence, people: list[Person]) -> set[str]:
    ids = {each.id for each in people}
    return {kind for each in people for kind in each.shots} | {
        "results" if row.match.startswith(RESULT_KEY) else "charts"
        for row in evidence.totals
        if row.player in ids
    }
