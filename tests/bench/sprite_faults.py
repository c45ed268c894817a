"""Frames of footage players that have no racket, or a second ball. Target: 0 of each.

A sprite has a racket if one is drawn for it, or if ingest found its own to be plainly shown. A ball
is looked for by its hue and size, which is not how ingest finds the one that it removes. With
SHOTCYCLE_BENCH_HOME set, the sprites that seem to hold one are saved there as second-balls.png.
"""

import cv2
import numpy as np

from core.library.assets import AssetCache
from core.output.programme import footage_files
from core.synthesis.actors import player_actor
from core.synthesis.casting import Setup, prepare_matchup
from core.tennis.court import BALL_RADIUS, ENDS
from tests.shared_data import bench_home, bench_library

POINTS, SEED = 60, 7
MATCHUPS = [("sinner", "fritz"), ("mensik", "djokovic")]
BALL_HSV = (29, 90, 160), (42, 255, 255)
BALL_AREAS = (0.4, 6)
"""As multiples of a still ball's. A moving one is a streak."""
SHOWN, TILE_PX = 40, 160


def holds_ball(sprite):
    if not sprite.pixels.size:
        return False
    hsv = cv2.cvtColor(sprite.pixels[..., :3], cv2.COLOR_BGR2HSV)
    yellow = cv2.inRange(hsv, *BALL_HSV) & (sprite.pixels[..., 3] > 128)
    areas = cv2.connectedComponentsWithStats(yellow)[2][1:, cv2.CC_STAT_AREA]
    areas = areas / (np.pi * (BALL_RADIUS * sprite.pixels_per_metre) ** 2)
    return bool(((areas > BALL_AREAS[0]) & (areas < BALL_AREAS[1])).any())


def sprites_of(library, players):
    for point, _ in prepare_matchup(library, *players, Setup()).points(POINTS, SEED):
        assets = AssetCache(footage_files(library, map(point.part, ENDS), in_3d=True))
        for end in ENDS:
            track = player_actor(point.part(end), assets).sprites
            yield from filter(None, map(track.sprite, range(point.frame_count)))


def main():
    faults, suspects = 0, {}
    with bench_library("turin", "miami") as library:
        for players in MATCHUPS:
            count = bare = balls = 0
            for sprite in sprites_of(library, players):
                count, bare = count + 1, bare + (sprite.racket is None)
                if holds_ball(sprite):
                    balls += 1
                    suspects[sprite.root] = cv2.resize(sprite.pixels[..., :3], (TILE_PX,) * 2)
            print(f"{' v '.join(players)}: of {count} sprites, {bare} have no racket", end=" ")
            print(f"and {balls} seem to hold a ball")
            faults += bare + balls
    if suspects and (home := bench_home()):
        tiles = np.array(list(suspects.values()))
        rows = tiles[np.linspace(0, len(tiles) - 1, SHOWN).astype(int)].reshape(
            4, -1, *tiles.shape[1:]
        )
        cv2.imwrite(str(home / "second-balls.png"), np.vstack(list(map(np.hstack, rows))))
    return int(faults > 0)


if __name__ == "__main__":
    raise SystemExit(main())
