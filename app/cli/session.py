"""The global options of this run."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.library.library import Library
    from farm.ledger import Ledger


@dataclass
class Session:
    """The values of --home and --debug, and the workspace that they lead to."""

    chosen_home: Path | None = None
    debug: bool = False

    @property
    def home(self) -> Path:
        import platformdirs

        return (self.chosen_home or platformdirs.user_data_path("shotcycle")).expanduser()

    def library(self) -> "Library":
        from core.library.library import Library

        return Library(self.home)

    def ledger(self) -> "Ledger":
        from farm.ledger import Ledger

        return Ledger(self.home)


session = Session()
