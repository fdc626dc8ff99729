"""Textual's names for keys, and its bindings."""

from typing import Any

from textual.app import App
from textual.keys import _character_to_key


def bind_before_widgets(app: App[Any], key: str, action: str) -> None:
    """`App.bind` cannot give a binding priority."""
    app._bindings.bind(key, action, priority=True)


def key_of(character: str) -> str:
    """Textual's name for the key that types a character."""
    return _character_to_key(character)
