"""From the conditions that a section states to the condition of each of its equations."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.context.entries import Entry, by_symbol
from annexa.importing.context.guards import Guard
from annexa.importing.context.trees import joined, none_of
from annexa.importing.formula import Circumstance, Doubt, Formula, Otherwise
from annexa.importing.source import Place

_LONGEST_LIST = 200


def settle_cases(entries: list[Entry]) -> set[Place]:
    """Fills in the conditions, and gives the paragraphs that said no more than those."""
    groups = list(by_symbol(entries).values())
    for group in groups:
        _own_conditions(group)
        _resume(group)
    _release(entries, Counter(entry.defines for entry in entries))
    _drop_idle_labels(entries, groups)
    rivals = _rivals(groups)
    for group in groups:
        for count, entry in enumerate(group):
            _settle(entry, group[max(0, count - _LONGEST_LIST) : count], group, rivals)
    taken = Counter(guard for entry in entries for guard in entry.guards)
    return {
        place
        for guard, count in taken.items()
        if count >= guard.equations
        for place in guard.places
    }


def _own_conditions(group: list[Entry]) -> None:
    """A condition inside the formula is the innermost."""
    for entry in group:
        own = entry.equation.condition
        if isinstance(own, Otherwise):
            entry.guards.append(Guard("otherwise"))
        elif isinstance(own, Circumstance):
            entry.guards.append(Guard("for", own.words))
        elif own is not None:
            entry.guards.append(Guard("if", formula=own))
        entry.equation = replace(entry.equation, condition=None)


def _resume(group: list[Entry]) -> None:
    """A symbol that is defined anew after each case belongs to those cases."""
    alike: dict[tuple[object, ...], list[Entry]] = {}
    for entry in group:
        alike.setdefault(tuple((guard.words, guard.formula) for guard in entry.guards), []).append(
            entry
        )
    for twins in alike.values():
        are_apart = len({tuple(entry.lapsed) for entry in twins}) == len(twins) > 1
        if are_apart and all(_follows_a_case(entry) for entry in twins):
            for entry in twins:
                entry.guards = entry.lapsed + entry.guards
                if entry.lead:
                    entry.doubts.append(_unclear(is_kept=True))


def _follows_a_case(entry: Entry) -> bool:
    return any(
        not guard.is_tentative and (guard.earlier or guard.later) for guard in entry.lapsed[-1:]
    )


def _release(entries: list[Entry], counts: Counter[str]) -> None:
    """After the last case of one symbol, the only equation of another may be no part of that case."""
    cases: dict[Guard, Entry] = {}
    under = {(guard, entry.defines) for entry in entries for guard in entry.guards}
    for entry in entries:
        for guard in list(entry.guards):
            case = cases.get(guard)
            if counts[entry.defines] > 1:
                cases[guard] = entry
            elif case and case.line is not entry.line and (guard.later, case.defines) not in under:
                entry.guards.remove(guard)
                guard.equations -= 1
                if not guard.is_tentative:
                    entry.doubts.append(_unclear(is_kept=False))


def _unclear(*, is_kept: bool) -> Doubt:
    readings = tr("it still holds"), tr("it has ended")
    reason = tr("It is not clear whether the condition above still holds here.")
    return Doubt(reason, *(readings if is_kept else readings[::-1]))


def _drop_idle_labels(entries: list[Entry], groups: list[list[Entry]]) -> None:
    """A label is a condition if a symbol under it is defined under other words too."""
    telling: set[Guard] = set()
    for group in groups:
        for kinds in (("row",), ("column",), ("label", "for", "if")):
            said = [[guard for guard in entry.guards if guard.kind in kinds] for entry in group]
            if (
                len(
                    {tuple(guard.words for guard in guards if guard.words) for guards in said}
                    - {()}
                )
                < 2
            ):
                continue
            # A label above conditions that differ by themselves, such as the name of the quantity, is idle.
            inner = Counter((guards[-1].words, guards[-1].formula) for guards in said if guards)
            for guards in filter(None, said):
                is_repeated = inner[guards[-1].words, guards[-1].formula] > 1
                is_partial = (
                    guards[-1].formula is not None
                    and len({other[0].words for other in said[:50] if other}) > 1
                )
                telling.update(guards if is_repeated or is_partial else guards[-1:])
    for entry in entries:
        entry.guards = [
            guard for guard in entry.guards if guard in telling or not guard.is_tentative
        ]


def _rivals(groups: list[list[Entry]]) -> dict[Guard, tuple[str, ...]]:
    """Conditions in words exclude each other if they define one symbol at one level."""
    lists: dict[Guard, dict[Guard, None]] = {}
    for group in groups:
        levels: dict[tuple[str, ...], list[Guard]] = {}
        for entry in group:
            above: tuple[str, ...] = ()
            for guard in (guard for guard in entry.guards if _is_worded(guard)):
                is_heading = guard.kind in ("row", "column")
                levels.setdefault((guard.kind,) if is_heading else ("", *above), []).append(guard)
                above += () if is_heading else (guard.words,)
        for guards in levels.values():
            merged = lists.get(guards[0], {})
            for guard in guards:
                if guard not in merged:
                    for member in lists.get(guard, [guard, *_idle_neighbours(guard)]):
                        merged[member] = None
                        lists[member] = merged
    words: dict[int, tuple[str, ...]] = {}
    for members in lists.values():
        if id(members) not in words:
            stated = {guard.words for guard in members if not _is_rest(guard)}
            words[id(members)] = (
                tuple(dict.fromkeys(guard.words for guard in members)) if len(stated) > 1 else ()
            )
    return {guard: words[id(members)] for guard, members in lists.items()}


def _is_worded(guard: Guard) -> bool:
    """An "otherwise" is one more rival only in a list of conditions in words."""
    return bool(guard.words and (not _is_rest(guard) or (guard.earlier and guard.earlier.words)))


def _is_rest(guard: Guard) -> bool:
    return guard.kind == "otherwise" and guard.formula is None


def _idle_neighbours(guard: Guard) -> list[Guard]:
    """The cases of its list that give no formula."""
    return [
        other
        for other in (guard.earlier, guard.later)
        if other and not other.equations and other.words and other.kind == guard.kind == "for"
    ]


def _stated(guard: Guard, rivals: dict[Guard, tuple[str, ...]]) -> Formula | None:
    if _is_rest(guard):
        return None
    words = Circumstance(guard.words, rivals.get(guard, ())) if guard.words else None
    return joined("and", (words, guard.formula))


def _before(entry: Entry, guard: Guard, previous: list[Entry]) -> list[Guard]:
    """The cases that an "otherwise" excludes: those of its list, at its level."""
    level = entry.guards.index(guard)
    found = [
        other.guards[level]
        for other in previous
        if len(other.guards) > level
        and other.guards[:level] == entry.guards[:level]
        and other.guards[level] is not guard
    ]
    # Another "otherwise" closed an earlier list.
    found = found[
        max((count + 1 for count, other in enumerate(found) if _is_rest(other)), default=0) :
    ]
    earlier = guard.earlier
    if not found:
        while earlier and not _is_rest(earlier) and len(found) < _LONGEST_LIST:
            found.insert(0, earlier)
            earlier = earlier.earlier
    return list(dict.fromkeys(found))


def _settle(
    entry: Entry, previous: list[Entry], group: list[Entry], rivals: dict[Guard, tuple[str, ...]]
) -> None:
    for guard in entry.guards:
        entry.doubts += guard.doubts
        if guard.kind == "otherwise":
            before = _before(entry, guard, previous)
            excluded = none_of(_stated(other, rivals) for other in before)
            entry.conditions += [excluded] if excluded else []
            entry.doubts += (doubt for other in before for doubt in other.doubts)
            others = {other.guards[0] for other in previous if other.guards}
            is_plain = len(group) == len(previous) + 1 and all(
                len(other.guards) == 1 for other in group
            )
            entry.is_otherwise = is_plain and _is_rest(guard) and others == set(before) != set()
            if excluded is None:
                entry.conditions.append(Circumstance(guard.words or tr("otherwise")))
                reason = tr("The text says “otherwise”, but the case before it was not found.")
                entry.doubts.append(
                    Doubt(reason, tr("an input that is true or false"), guard.words)
                )
        if stated := _stated(guard, rivals):
            entry.conditions.append(stated)
