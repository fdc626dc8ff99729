import pytest
from textual.app import App
from textual.binding import Binding
from textual.widgets import Input

from mutui.tui.terminal.textual_private.quick_keys import QuickKeysApp


@pytest.mark.parametrize("base", [App, QuickKeysApp])
async def test_bindings_win_in_the_same_order_as_in_textual(base):
    def bound(owner, keys, priority):
        return [Binding(keys, f"app.note({owner!r})", priority=priority)]

    class Field(Input):
        BINDINGS = bound("field", "f1,f2,f3", True) + bound("late field", "f4", False)

    class Host(base):
        BINDINGS = bound("app", "f1,x", True) + bound("refused", "f2", True)
        BINDINGS += bound("late app", "f3,f4,f5", False)

        def compose(self):
            yield Field()

        def check_action(self, action, parameters):
            return parameters != ("refused",)

        def action_note(self, owner):
            winners.append(owner)

    winners, app = [], Host()
    async with app.run_test() as pilot:
        await pilot.press("f1", "f2", "f3", "f4", "f5", "x")
        assert app.focused.value == "x"
        app.set_focus(None)
        await pilot.press("x")
    assert winners == ["app", "field", "field", "late field", "late app", "app"]
