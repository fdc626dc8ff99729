"""A shorter way from a key to its action, since the key that plays is heard."""

from textual.app import App
from textual.driver import Driver
from textual.keys import key_to_character
from textual.message import Message


def quickened(driver: type[Driver]) -> type[Driver]:
    """Textual's drivers start a task, with two futures, to pass on each key."""

    def send_message(self: Driver, message: Message) -> None:
        self._loop.call_soon_threadsafe(self._app.post_message, message)

    return type(driver.__name__, (driver,), {"send_message": send_message})


class QuickKeysApp(App[None], inherit_bindings=False):
    """A binding that has priority must have no `id`: the keymap is not applied to those."""

    async def _check_bindings(self, key: str, priority: bool = False) -> bool:
        """For each key, Textual copies and sifts every binding of the focus and its ancestors."""
        if not priority:
            return await super()._check_bindings(key)
        nodes = (self.focused or self.screen).ancestors_with_self
        while nodes:
            node = nodes.pop()
            for binding in node._bindings.key_to_bindings.get(key, ()):
                if (
                    binding.priority
                    and not any(one.check_consume_key(key, key_to_character(key)) for one in nodes)
                    and await self.run_action(binding.action, node)
                ):
                    return True
        return False
