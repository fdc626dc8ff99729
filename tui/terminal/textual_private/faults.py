"""The exception that has ended an app. Textual prints it, and does not raise it."""

from typing import Any

from textual.app import App


def fault_of(app: App[Any]) -> Exception | None:
    return app._exception
