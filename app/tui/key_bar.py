"""The line of keys at the foot of a screen."""

from collections.abc import Iterable
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.events import Click
from textual.widget import Widget


class KeyBar(Widget):
    """As many of the keys as fit whole, the first ones before the others. Each can be clicked."""

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"key-bar--key"}

    def __init__(self, bindings: Iterable[BindingType]) -> None:
        super().__init__()
        self._keys = [each for each in bindings if isinstance(each, Binding) and each.show]
        self._actions: dict[range, str] = {}

    def render(self) -> Text:
        text, self._actions = Text(" ", no_wrap=True), {}
        for binding in self._keys:
            key = self.app.get_key_display(binding), self.get_component_rich_style("key-bar--key")
            entry = Text.assemble(key, f" {binding.description}")
            if text.cell_len + entry.cell_len <= self.size.width:
                self._actions[range(text.cell_len, text.cell_len + entry.cell_len)] = binding.action
                text += entry + "  "
        text.rstrip()
        return text

    def on_click(self, event: Click) -> None:
        for span, action in self._actions.items():
            if event.x in span:
                self.app.call_later(self.app.run_action, action, self.screen)
