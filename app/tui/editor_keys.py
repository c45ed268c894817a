"""The Editor screen's keys. Each names an action of EditorPage."""

from textual.binding import Binding, BindingType

from app.tui.court_view import ARROWS

EDITOR_KEYS: list[BindingType] = [
    Binding("w", "change('outcome', 'winner')", "Winner", tooltip="Make this shot a winner"),
    Binding("o", "change('outcome', 'out')", "Out", tooltip="Send this shot out"),
    Binding("n", "change('outcome', 'net')", "Net", tooltip="Send this shot into the net"),
    Binding(
        "p",
        "play_on",
        "Play on",
        show=False,
        tooltip="Let the rally go on from this shot, another way each time",
    ),
    Binding("x", "change('cut', True)", "Cut", show=False, tooltip="End the rally with this shot"),
    Binding(
        "comma,pageup,left_square_bracket",
        "choose(-1)",
        "Earlier shot",
        show=False,
        key_display=", pgup",
    ),
    Binding(
        "full_stop,pagedown,right_square_bracket",
        "choose(1)",
        "Later shot",
        show=False,
        key_display=". pgdn",
    ),
    *(Binding(arrow, f"nudge('{arrow}')", show=False) for arrow in ARROWS),
    Binding(
        "m,tab",
        "other_marker",
        "Marker",
        show=False,
        key_display="m tab",
        tooltip="Arrows move the target, or the recovery position",
    ),
    Binding(
        "t",
        "next_stroke",
        "Stroke",
        show=False,
        tooltip="The next stroke that can play this ball",
    ),
    Binding(
        "k", "next_kind", "Kind", show=False, tooltip="A lob, a drop shot, an approach or a drive"
    ),
    Binding(
        "l", "net_cord", "Net cord", show=False, tooltip="Clip the net cord, or clear it again"
    ),
    Binding("plus,equals_sign", "speed(1)", "Faster", show=False, key_display="+"),
    Binding("minus", "speed(-1)", "Slower", show=False),
    Binding("enter", "nearest", show=False),
    Binding("h", "what_if", "What if", tooltip="Show the chance of winning by aim"),
    Binding("space", "animate", "Animate", show=False),
    Binding("v", "preview", "Play the video in the terminal", show=False),
    Binding("u,ctrl+z", "undo(-1)", "Undo", key_display="u"),
    Binding("y,ctrl+y", "undo(1)", "Redo", show=False, key_display="y"),
    Binding("s,ctrl+s", "save", "Save", key_display="s"),
    Binding("r", "render(False)", "Render"),
    Binding("c", "render(True)", "Compare", tooltip="Render it beside the original"),
    Binding("d", "in_3d", "Render from another camera, or export as glTF", show=False),
]
