"""Fits profiles on the data up to 2022, and scores them on 2023.

    python -m tests.bench.tour [game] [players] [forecasts] [start]

`game` compares how points end, `players` the figures of each tour's 30 busiest on hard courts, and
`forecasts` their matches with each other. `start` times a matchup's first point with all the data.
With SHOTCYCLE_BENCH_HOME set, the imported data and the held-out profiles are kept there.
"""

import shutil
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial, reduce
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit

from core.analysis.evidence import Evidence
from core.analysis.figures import Serving
from core.analysis.forecast import forecast, win_probability
from core.analysis.play_counts import PlayCounts, count_charts, count_rollouts
from core.analysis.profile_fit import fit_profile
from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import read_rows
from core.capture.importers.charts import import_charts
from core.capture.importers.courtvision import import_courtvision
from core.capture.importers.positions import import_positions
from core.capture.importers.results import import_results
from core.library.library import Library
from core.library.match_data import RESULT_KEY
from core.players.behavior.profile_files import profile_text, read_profile_file
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.repertoire import stand_in_repertoire
from core.tennis.court import SURFACES
from tests.shared_data import DATA, bench_home

YEAR, BUSIEST, POINTS, TOURS = 2023, 30, 8000, ("men", "women")
CORRELATION, ENDINGS, TOTAL_VARIATION, FIRST_POINT_SECONDS = 0.75, 0.03, 0.05, (2, 0.5)
FORECAST_POINTS = 3000
"""Fewer than the command's, for time. The extra noise can only raise the Brier score."""
ROWS = {"with_net_shot": "volley or overhead", "winners": "winner", "lost_on_return": "on return"}
RARE = ("with_let", "with_net_cord")


def all_data(folder):
    library, tour = Library(folder / "tour-data"), DATA / "tour"
    if not library.players():
        for importer, paths in (
            (import_results, [tour]),
            (import_charts, [DATA / "charts", tour]),
            (import_courtvision, [DATA / "courtvision", tour / "courtvision-more.tar.xz"]),
            (import_positions, [DATA / "positions"]),
        ):
            importer(library, paths, None, Progress())
    return library


def on_hard(totals, years):
    return [
        row
        for row in totals
        if row.match.startswith(RESULT_KEY)
        and row.surface == "hard"
        and row.date // 10_000 in years
    ]


def busiest(roster, totals, tour):
    ids = {person.id for person in roster.people if person.tour == tour}
    played = Counter(row.player for row in on_hard(totals, [YEAR]) if row.player in ids)
    return [player for player, _ in played.most_common(BUSIEST)]


def fit_held_out(library, held_out, tour, players):
    """Into a workspace with no data, where they take the place of the shipped profiles."""
    evidence = Evidence(Roster(library), YEAR - 1)
    for name in (f"tour-{tour}", *players):
        if not (path := held_out.home / "players" / f"{name}.toml").exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            text = profile_text(fit_profile(evidence, evidence.roster.find(name)))
            path.write_text(text, encoding="utf-8")
        evidence.tours.setdefault(tour, read_profile_file(path))


def simulated(library, surface, players, points=POINTS):
    rollout = prepare_matchup(library, *players, Setup(surface)).rollout
    return count_rollouts(rollout, points, 0)


def everyone(counts):
    return reduce(PlayCounts.plus, counts, PlayCounts())


def mens_totals(roster, surface, year=YEAR):
    """The men's charts of the year come as totals, which lack the points with a volley. Double
    faults are taken from the tour's results."""
    men, total = {person.id for person in roster.people if person.tour == "men"}, Counter()
    sheets = {
        (each.match, each.player, each.sheet): each.counts.get("Total")
        for each in roster.chart_totals(sheets=["serve_basics", "shot_types"])
        if (each.date // 10_000, each.surface) == (year, surface) and each.player in men
    }
    for (match, player, sheet), counts in sheets.items():
        if (
            sheet == "shot_types"
            and counts
            and (serves := sheets.get((match, player, "serve_basics")))
        ):
            total.update(winners=counts["winners"], points=serves["pts"], aces=serves["aces"])
    matches = {key[0] for key in sheets}
    for key, row in return_outcomes(year):
        if key in matches:
            total.update({name: row.number(name) for name in ("pts", "in_play")})
    rows = [r for r in roster.serve_totals() if r.player in men and r.surface == surface]
    faults = Serving.of_totals([row for row in rows if row.date // 10_000 == year]).double_faults
    return total["points"], {
        "winners": total["winners"] / total["points"],
        "lost_on_return": 1
        - total["in_play"] / total["pts"]
        - total["aces"] / total["points"]
        - faults,
    }


@cache
def return_outcomes(year):
    path = DATA / "tour" / "charting-m-stats-ReturnOutcomes.csv.xz"
    rows = read_rows(path, ["match_id", "row", "pts", "in_play"])
    return [
        (name_id(row["match_id"]), row)
        for row in rows
        if row["row"] == "Total" and row["match_id"].startswith(str(year))
    ]


def compare(label, real, played):
    """`real` is PlayCounts, or the shares that totals give."""
    shares = real if type(real) is dict else {key: real.share(key) for key in (*ROWS, *RARE)}
    cells = [f"{ROWS.get(k, k)} {v:.1%} {played.share(k):.1%}" for k, v in shares.items()]
    missed = any(abs(shares[k] - played.share(k)) > ENDINGS for k in ROWS.keys() & shares.keys())
    if shares is not real:
        for kind in ("lob", "drop", "half_volley"):
            cells.append(f"{kind} {real.share(kind):.1%} {played.share(kind):.1%}")
        apart = np.abs(np.subtract(real.lengths(), played.lengths())).sum() / 2
        cells.append(f"lengths: total variation {apart:.3f}")
        missed |= apart > TOTAL_VARIATION
    print(f"{label}: {'; '.join(cells)}{' MISSED' * bool(missed)}", flush=True)
    return missed


def game(library, held_out, pool):
    print("Shares of points, real and then simulated.")
    roster, missed = Roster(library), False
    for tour in TOURS:
        pair = (f"tour-{tour}",) * 2
        runs = {on: pool.submit(simulated, held_out, on, pair, 2 * POINTS) for on in SURFACES}
        shots = roster.shots(*(each for each in roster.people if each.tour == tour))
        year = YEAR if tour == "women" else 2012
        for surface, run in runs.items():
            own = (s for s in shots if (s.surface, s.date // 10_000) == (surface, year))
            real, played = everyone(count_charts(own).values()), everyone(run.result())
            fitted = " (fitted on)" * (year < YEAR)
            label = f"{tour}, {surface}, {real['served']} points of {year}{fitted}"
            missed |= compare(label, real, played)
            if tour == "men":
                points, shares = mens_totals(roster, surface)
                missed |= compare(f"men, {surface}, {points} points of {YEAR}", shares, played)
    final = [
        s for s in roster.shots(*map(roster.find, ("federer", "djokovic"))) if s.date == 20190714
    ]
    played = simulated(Library(held_out.home / "fresh"), "grass", ("federer", "djokovic"))
    real = everyone(count_charts(final).values())
    compare("the 2019 final, with the shipped profiles (fitted on)", real, everyone(played))
    return missed


def figures_of(totals, player):
    served, returned = (
        np.sum(
            [(r.points, r.won, r.aces) for r in totals if getattr(r, side) == player]
            or [(np.nan,) * 3],
            axis=0,
        )
        for side in ("player", "opponent")
    )
    return served[1] / served[0], 1 - returned[1] / returned[0], served[2] / served[0]


def players(library, held_out, totals, chosen, pool):
    scores, evidence = [], Evidence(Roster(library), YEAR - 1)
    for tour in TOURS:
        pairs = [(player, f"tour-{tour}") for player in chosen[tour]]
        ours = [
            (own.share("serve_won"), own.share("return_won", "returned"), own.share("aces"))
            for own, _ in pool.map(partial(simulated, held_out, "hard"), pairs)
        ]
        real, earlier = (
            np.array([figures_of(rows, player) for player in chosen[tour]])
            for rows in (on_hard(totals, years) for years in ([YEAR], range(YEAR - 2, YEAR)))
        )
        rated = [evidence.ratings(tour).strength(player, "hard") for player in chosen[tour]]
        rated = np.array([(each.serve_won, each.return_won, each.aces) for each in rated])
        known = np.isfinite(earlier[:, 0])
        found = [
            [np.corrcoef(real[rows, k], guess[rows, k])[0, 1] for k in range(3)]
            for guess, rows in ((np.array(ours), slice(None)), (earlier, known), (rated, known))
        ]
        print(f"{tour}: correlation of serve points, return points and aces:", end=" ")
        print(
            "simulated {}; their own earlier figures {}; ratings {}".format(*np.round(found, 2)),
            flush=True,
        )
        scores.append(found)
    ours, earlier, rated = np.mean(scores, axis=(0, 2))
    print(f"mean correlation {ours:.3f} (target {CORRELATION}); earlier figures {earlier:.3f}")
    print(f"the ratings that the profiles are fitted to, with no simulation: {rated:.3f}")
    return ours < CORRELATION


def serve_shares(held_out, pair):
    matchup = prepare_matchup(held_out, *pair, Setup("hard"))
    return list(forecast(matchup, points=FORECAST_POINTS).serve_points_won.values())


def ranks_at_start(results, year):
    """Each player's in their first match of the year."""
    ranks = {}
    for each in (result for result in reversed(results) if result.date // 10_000 == year):
        ranks |= {each.winner: each.winner_rank, each.loser: each.loser_rank}
    return {player: np.log(rank or 1000) for player, rank in ranks.items()}


def forecasts(library, held_out, chosen, pool):
    missed = False
    for tour in TOURS:
        results = [each for each in Roster(library).results() if each.tour == tour]
        hard = [each for each in results if each.completed and each.surface == "hard"]
        gaps = {}
        for year in (YEAR - 2, YEAR - 1, YEAR):
            ranks = ranks_at_start(results, year)
            gaps |= {
                r.match: ranks[r.loser] - ranks[r.winner] for r in hard if r.date // 10_000 == year
            }
        matches = [
            r for r in hard if r.date // 10_000 == YEAR and {r.winner, r.loser} <= {*chosen[tour]}
        ]
        pairs = sorted({tuple(sorted((each.winner, each.loser))) for each in matches})
        shares = dict(zip(pairs, pool.map(partial(serve_shares, held_out), pairs), strict=True))
        shares |= {pair[::-1]: each[::-1] for pair, each in shares.items()}
        ours = np.array([win_probability(*shares[r.winner, r.loser], r.best_of) for r in matches])
        before = np.array([gaps[r.match] for r in hard if YEAR - 2 <= r.date // 10_000 < YEAR])
        slope = minimize_scalar(lambda k, gaps=before: np.logaddexp(0, -k * gaps).sum()).x
        losses = (
            1 - np.array([ours, expit(slope * np.array([gaps[r.match] for r in matches]))])
        ) ** 2
        error = np.std(losses[0] - losses[1]) / np.sqrt(len(matches))
        print(f"{tour}, {len(matches)} matches: Brier score {losses[0].mean():.4f};", end=" ")
        print(
            f"by the rankings {losses[1].mean():.4f}; standard error of the gap {error:.4f}",
            flush=True,
        )
        missed |= losses[0].mean() > losses[1].mean()
    return missed


def start(library):
    """CPU seconds, in a process that has played a point of other players already."""

    def seconds(library, pair):
        stand_in_repertoire.cache_clear()
        began = time.process_time()
        next(prepare_matchup(library, *pair).points(1, 0))
        return time.process_time() - began

    seconds(library, ("nadal", "sinner"))
    missed = False
    for pair in (("federer", "djokovic"), ("swiatek", "sabalenka")):
        shutil.rmtree(library.home / "cache", ignore_errors=True)
        found = [seconds(library, pair) for _ in FIRST_POINT_SECONDS]
        bare = seconds(Library(library.home / "fresh"), pair)
        print(
            f"{' v '.join(pair)}: first point {found[0]:.2f} s, cached {found[1]:.2f} s,", end=" "
        )
        print(f"with no data {bare:.2f} s")
        missed |= any(np.greater(found, FIRST_POINT_SECONDS))
    return missed


def main(*parts):
    parts = parts or ("game", "players", "forecasts", "start")
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(len(TOURS)) as pool:
        folder = bench_home() or Path(scratch)
        library, held_out = all_data(folder), Library(folder / "held-out")
        totals = (roster := Roster(library)).serve_totals()
        chosen = {tour: busiest(roster, totals, tour) for tour in TOURS}
        if parts != ("start",):
            list(pool.map(partial(fit_held_out, library, held_out), TOURS, chosen.values()))
        runs = {
            "game": lambda: game(library, held_out, pool),
            "players": lambda: players(library, held_out, totals, chosen, pool),
            "forecasts": lambda: forecasts(library, held_out, chosen, pool),
            "start": lambda: start(library),
        }
        return int(sum(bool(runs[part]()) for part in parts) > 0)


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
