"""Clip search over 2,000 clips, against a plain loop that picks the same clip. Target: 100
times."""

import time

import numpy as np

from tests.synthesis.plain_search import (
    fast_search,
    plain_search,
    random_clips,
    random_query,
    search_over,
)

CLIPS = 2000
TARGET = 100


def main():
    random = np.random.default_rng(0)
    clips = random_clips(CLIPS, random)
    search = search_over(clips, rows=1)
    queries = [random_query(random) for _ in range(10)]
    fast_search(search, *queries[0])  # Loads the compiled kernels.
    start = time.process_time()
    fast = [fast_search(search, *query).clip.id for query in queries * 20][: len(queries)]
    fast_seconds = (time.process_time() - start) / 20
    start = time.process_time()
    plain = [plain_search(clips, flight, wish).id for flight, _, wish in queries]
    plain_seconds = time.process_time() - start
    assert fast == plain, "the two searches picked different clips"
    ratio = plain_seconds / fast_seconds
    print(
        f"Search over {CLIPS} clips: {1000 * fast_seconds / len(queries):.2f} ms, plain loop "
        f"{1000 * plain_seconds / len(queries):.0f} ms. {ratio:.0f} times faster (target {TARGET})"
    )
    return int(ratio < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
