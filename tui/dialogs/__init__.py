"""Modal screens that each return a value, or None when the user presses Escape.

They name `widgets.Input` and `widgets.Button` through the package, which imports a widget only when
it is first used. So the IDE starts without those.
"""
