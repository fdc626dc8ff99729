"""Finds the pattern that each EXPAND names, and what playing it would cost, before it plays."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from mutui.lang.namidi.parser import STEPS_A_MISTAKE
from mutui.lang.namidi.tree import (
    DEFAULT_CONTEXTS,
    Context,
    Cycle,
    Event,
    Expand,
    Key,
    Note,
    Pattern,
    Place,
    Series,
    Stated,
    Statement,
    Step,
    Tree,
)
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion

# In `Job.spend`'s steps. A note or a step is one.
_STEPS_A_BLOCK = 2
_STEPS_A_SETTING = 4
_STEPS_AN_EVENT = 12
_CONTEXTS_A_STEP = 8


def link(job: Job, tree: Tree) -> None:
    """Give each EXPAND its pattern, and count all that they will play against the limits."""
    # With an END missing, every later pattern and EXPAND seems to be in the wrong block.
    misplaced = {pattern.name.lower() for pattern in tree.patterns if tree.unclosed}
    for expand in tree.expands:
        if not expand.path or expand.path[-1].lower() in misplaced:
            continue
        expand.pattern = _find(expand)
        if not expand.pattern and not tree.lost_names:
            job.spend(STEPS_A_MISTAKE + len(tree.patterns) // 4, expand.span)
            job.error(expand.span, _unknown(expand, tree))
    _Costs(job, tree, tree.root.children, {}).charge()


def relinked(job: Job, tree: Tree, patterns: Mapping[str, Pattern]) -> Tree:
    """A REPL's earlier line, playing the patterns as they are now. Raises as compiling does."""
    anew = replace(tree, replaced={})
    _Costs(job, anew, patterns, tree.replaced).charge()
    return anew


def _latest(pattern: Pattern, patterns: Mapping[str, Pattern]) -> Pattern | None:
    """The version of a pattern that is among the outermost `patterns`, or within one of them."""
    names, outermost = [], pattern
    while (outer := _named_parent(outermost)) is not None:
        names.append(outermost.name.lower())
        outermost = outer
    found = patterns.get(outermost.name.lower())
    if not found or (found.first_version or found) is not (outermost.first_version or outermost):
        return None
    for name in reversed(names):
        found = found and found.children.get(name)
    return found


def _named_parent(pattern: Pattern) -> Pattern | None:
    outer = pattern.parent
    while outer and not outer.name:
        outer = outer.parent
    return outer


def _find(expand: Expand) -> Pattern | None:
    """Look in the pattern that holds the EXPAND, and then in each one around it."""
    scope: Pattern | None = expand.scope
    while scope:
        found: Pattern | None = scope
        for name in expand.path:
            found = found.children.get(name.lower()) if found else None
        if found:
            return found
        scope = scope.parent
    return None


def _unknown(expand: Expand, tree: Tree) -> str:
    name, own = ":".join(expand.path), expand.path[-1].lower()
    patterns = list(_within(tree.root))
    namesake = next((found for found in patterns if found.name.lower() == own), None)
    if namesake:
        hint = f"; did you mean {quote(namesake.full_name)}?"
    else:
        hint = suggestion(name, (one.full_name for one in patterns))
    return f"there is no pattern {quote(name)}{hint or '; define it with PATTERN and END'}"


def _within(outer: Pattern) -> Iterator[Pattern]:
    for pattern in outer.children.values():
        yield pattern
        yield from _within(pattern)


class _Cost(NamedTuple):
    notes: int = 0
    steps: int = 0
    depth: int = 0


class _Costs:
    """An EXPAND that is found to close a cycle is reported, and loses its pattern."""

    def __init__(
        self,
        job: Job,
        tree: Tree,
        patterns: Mapping[str, Pattern],
        earlier: Mapping[Pattern, Pattern],
    ) -> None:
        """A pattern that is no longer among `patterns` plays on in its `earlier` version."""
        self._job, self._tree, self._patterns, self._earlier = job, tree, patterns, earlier
        self._own = set(tree.patterns)
        self._known: dict[tuple[Pattern, frozenset[str]], _Cost] = {}
        self._open: set[Pattern] = set()

    def charge(self) -> None:
        all_notes, tree = 0, self._tree
        for expand in tree.expands:
            if expand.scope is tree.root:
                notes, steps, depth = self._of_expand(expand, frozenset(), 0)
                all_notes += notes
                self._job.check_nesting(depth, expand.span)
                self._job.builder.expect_notes(all_notes, expand.span)
                self._job.spend(steps, expand.span)
        # A cycle is a mistake also where it never plays.
        for pattern in tree.patterns:
            self._of_pattern(pattern, DEFAULT_CONTEXTS, 0)

    def _of_expand(self, expand: Expand, active: frozenset[str], depth: int) -> _Cost:
        pattern = expand.pattern
        if pattern and pattern.name and self._job.options.interactive and pattern not in self._own:
            found, pattern = (
                pattern,
                _latest(pattern, self._patterns) or self._earlier.get(pattern, pattern),
            )
            self._tree.replaced[found] = pattern
        if pattern in self._open:
            name = quote(":".join(expand.path))
            message = f"{name} would expand itself for ever; remove this EXPAND"
            if self._job.options.interactive:
                # It may stand in an earlier line of the REPL, which a mistake must not change.
                raise Mistake(expand.span, message)
            self._job.error(expand.span, message)
            pattern = expand.pattern = None
        if not pattern:
            return _Cost(steps=1)
        self._job.check_nesting(depth + 1, expand.span)
        active |= expand.contexts
        own_steps = _STEPS_A_BLOCK + len(active) // _CONTEXTS_A_STEP
        # The sets of active contexts can be far more than the patterns.
        self._job.spend(own_steps + len(active), expand.span)
        notes, steps, inner = self._of_pattern(pattern, active, depth + 1)
        return _Cost(notes * expand.times, (steps + own_steps) * expand.times, inner + 1)

    def _of_pattern(self, pattern: Pattern, active: frozenset[str], depth: int) -> _Cost:
        if (pattern, active) not in self._known:
            self._open.add(pattern)
            self._known[pattern, active] = self._of_body(pattern, pattern.body, active, depth)
            self._open.remove(pattern)
        return self._known[pattern, active]

    def _of_body(
        self, pattern: Pattern, body: list[Statement], active: frozenset[str], depth: int
    ) -> _Cost:
        self._job.spend(len(body) // 4, pattern.span)
        notes = steps = deepest = 0
        for statement in body:
            if type(statement) is Note:
                notes += 1
            elif type(statement) is Step:
                steps += 1
            elif isinstance(statement, Expand | Context):
                cost = (
                    self._of_expand(statement, active, depth)
                    if isinstance(statement, Expand)
                    else self._of_context(pattern, statement, active, depth)
                )
                notes += cost.notes
                steps += cost.steps - cost.notes
                deepest = max(deepest, cost.depth)
            elif isinstance(statement, Cycle):
                steps += _STEPS_AN_EVENT + statement.cost
            elif isinstance(statement, Series):
                steps += _STEPS_AN_EVENT + _STEPS_A_SETTING * len(statement.points)
            elif not isinstance(statement, Place | Stated):
                steps += _STEPS_AN_EVENT if isinstance(statement, Event | Key) else _STEPS_A_SETTING
        return _Cost(notes, steps + notes, deepest)

    def _of_context(
        self, pattern: Pattern, context: Context, active: frozenset[str], depth: int
    ) -> _Cost:
        own_steps = _STEPS_A_BLOCK + len(context.names) // _CONTEXTS_A_STEP
        self._job.spend(own_steps, context.span)
        if context.names.isdisjoint(active or DEFAULT_CONTEXTS):
            return _Cost(steps=own_steps)
        self._job.check_nesting(depth + 1, context.span)
        notes, steps, inner = self._of_body(pattern, context.body, active, depth + 1)
        return _Cost(notes, steps + own_steps, inner + 1)
