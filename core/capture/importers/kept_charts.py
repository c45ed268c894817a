"""A charted match as the library keeps it, so that its points can be rebuilt without the file."""

import json
import zlib
from dataclasses import asdict
from pathlib import Path

from core.base.table import Row
from core.capture.importers.chart_files import POINT_COLUMNS, ChartedMatch

_COLUMNS = (*POINT_COLUMNS, "pt", "pts", "set1", "set2", "gm1", "gm2", "ptwinner", "serve_kmh")
"""All that a reconstruction reads."""


def packed_chart(match: ChartedMatch, rows: list[Row]) -> bytes:
    """Compressed JSON: the match, its file's name, and each row's line and cells."""
    document = {
        "match": asdict(match),
        "file": rows[0].path.name,
        "columns": _COLUMNS,
        "rows": [[row.line, *(row[column] for column in _COLUMNS)] for row in rows],
    }
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode())


def unpacked_chart(packed: bytes) -> tuple[ChartedMatch, list[Row]]:
    document = json.loads(zlib.decompress(packed))
    match, path, columns = document["match"], Path(document["file"]), document["columns"]
    match |= {pair: tuple(match[pair]) for pair in ("names", "hands")}
    return ChartedMatch(**match), [
        Row(path, line, dict(zip(columns, cells, strict=True))) for line, *cells in document["rows"]
    ]
