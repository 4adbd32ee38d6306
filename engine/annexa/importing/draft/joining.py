"""Joins the equations of one quantity into its cases, so that no two overlap unseen."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from annexa.base.language import speaking, tr
from annexa.importing.context.choices import Choice
from annexa.importing.draft.forms import Case, Declaration, Namer, Read, Test
from annexa.importing.outcome import Reading
from annexa.importing.source import Place

# Past this, pairs are not compared, and the dossier chooses.
_MOST_PARTS_COMPARED = 40


class Joiner:
    """Equations in different sections each stay at their place, as a quantity of their own.

    The quantity itself then picks one: by the text's conditions if these exclude each other, and
    else by an input.
    """

    def __init__(self, namer: Namer, language: str) -> None:
        self._namer, self._language = namer, language
        self._methods: dict[tuple[str, ...], Declaration] = {}

    def joined(self, whole: Declaration, cases: Sequence[Case]) -> Iterator[Declaration]:
        """`whole` with its cases, and what else that takes."""
        groups = _without_repeats(cases)
        for group in groups:
            _mark_the_rest(group)
        whole.place = _place(groups[0])
        if len(groups) == 1 and not (groups[0][0].left and whole.is_default):
            whole.cases = groups[0]
            if whole.cases[0].is_otherwise:
                reason = tr("It holds “in all other cases”, but no other case was found.")
                taken, other = tr("it always holds"), tr("a condition that the text implies")
                whole.cases[0].doubts.append(Reading(reason, taken, other))
        else:
            yield from self._in_parts(whole, groups)
        yield from self._with_value(whole)
        yield whole

    def _in_parts(self, whole: Declaration, groups: list[list[Case]]) -> Iterator[Declaration]:
        labels = _labels(groups)
        guards = [_shared_tests(group) for group in groups]
        general = [group for group, guard in zip(groups, guards, strict=True) if not guard]
        is_told = _exclude_each_other([guard for guard in guards if guard]) and (
            not general or (len(general) == 1 and not general[0][0].tests)
        )
        if not is_told:
            # Sections mean the same to each quantity. "The second formula" does not.
            key = labels if labels[0].startswith("§") else (whole.name, *labels)
            if key not in self._methods:
                self._methods[key] = self._method(labels, whole)
                yield self._methods[key]
            method = self._methods[key]
            reads = (Read(method.name),)
            guards = [(Test(f"{method.name} = {c.name}", (), reads),) for c in method.choices]
        elif general and len(groups) > 1:
            _doubt_the_rest(general[0][0], [c for g in groups if g is not general[0] for c in g])
        for group, guard, label in zip(groups, guards, labels, strict=True):
            name = self._namer.fresh(f"{whole.name}_{_word(label)}")
            for case in group:
                case.tests = tuple(test for test in case.tests if test not in guard)
            _mark_the_rest(group)
            yield Declaration(
                name,
                _place(group),
                whole.unit,
                whole.indices,
                whole.symbol or whole.name,
                whole.description,
                cases=group,
                whole=whole.name,
            )
            is_rest = not guard and len(groups) > 1
            whole.cases.append(Case(whole.name, name, None, guard, is_rest, reads=(Read(name),)))
        whole.cases.sort(key=lambda case: case.is_otherwise)
        whole.place = _place(groups[-1])

    def _method(self, labels: tuple[str, ...], whole: Declaration) -> Declaration:
        with speaking(self._language):
            description = tr("The method by which `{name}` is determined", name=whole.name)
        words = Namer(set())
        return Declaration(
            self._namer.fresh(f"method_{whole.name}"),
            whole.place,
            description=description,
            choices=tuple(Choice(words.fresh(_word(label)), label) for label in labels),
            is_auxiliary=True,
        )

    def _with_value(self, whole: Declaration) -> Iterator[Declaration]:
        """The legend may give a number beside the formula."""
        value, whole.value = whole.value, ""
        if not value or any(case.formula.partition(" [")[0] == value for case in whole.cases):
            return
        if not whole.is_default:
            reason = tr("The text gives `{name}` both a value and a formula.", name=whole.name)
            whole.doubts.append(Reading(reason, whole.cases[0].formula, value))
            return
        with speaking(self._language):
            description = tr("`{name}` is determined in detail", name=whole.name)
        name = self._namer.fresh(f"{whole.name}_in_detail")
        yield Declaration(
            name, whole.place, "bool", description=description, value="false", is_default=True
        )
        for case in whole.cases:
            if not case.is_otherwise:
                case.tests = (Test(name, (), (Read(name),)), *case.tests)
        default = Case(whole.name, value, tests=(Test(f"not {name}", (), (Read(name),)),))
        whole.cases.insert(0, default)


def _place(group: Sequence[Case]) -> Place:
    return min(case.found.place for case in group if case.found)


def _without_repeats(cases: Sequence[Case]) -> list[list[Case]]:
    """The groups, of copies, so that the cases can be joined again.

    Only a whole group can repeat another: `otherwise` means something else beside other cases.
    """
    first: dict[tuple[str, ...], Case] = {}
    for case in (replace(case, doubts=list(case.doubts), repeats=[]) for case in cases):
        earlier = first.setdefault((_section(case), *_wording(case)), case)
        earlier.repeats += [case] * (earlier is not case)
    groups: dict[frozenset[tuple[str, ...]], list[Case]] = {}
    for group in _groups(list(first.values())):
        kept = groups.setdefault(frozenset(map(_wording, group)), group)
        originals = {_wording(case): case for case in kept}
        for case in group if kept is not group else ():
            originals[_wording(case)].repeats += [case, *case.repeats]
    return list(groups.values())


def _wording(case: Case) -> tuple[str, ...]:
    return case.left, case.formula, case.condition


def _groups(cases: Sequence[Case]) -> list[list[Case]]:
    """A group ends with its section, or where a condition comes again."""
    groups: list[list[Case]] = []
    seen: set[str] = set()
    for case in cases:
        last = groups[-1][-1] if groups else None
        is_near = last and _section(last) == _section(case)
        key = case.condition or "otherwise"
        if is_near and key in seen:
            reason = tr(
                "The text defines `{name}` more than once, and does not say when each holds.",
                name=case.name,
            )
            taken, other = tr("the dossier chooses one"), tr("two different quantities")
            case.doubts.append(Reading(reason, taken, other))
        if not is_near or key in seen or case.left or (last and last.left):
            groups.append([])
            seen = set()
        groups[-1].append(case)
        seen.add(key)
    return groups


def _section(case: Case) -> str:
    return case.found.section if case.found else ""


def _mark_the_rest(group: list[Case]) -> None:
    """Among cases, one without a condition holds when no other does."""
    for case in group:
        if len(group) > 1 and not case.condition:
            case.is_otherwise = True
            _doubt_the_rest(case, [other for other in group if other is not case])
    group.sort(key=lambda case: case.is_otherwise)


def _doubt_the_rest(case: Case, others: Sequence[Case]) -> None:
    """A displayed formula with exceptions in the running text leaves no doubt."""
    assert case.found
    is_rule = case.found.is_displayed and not any(c.found and c.found.is_displayed for c in others)
    if not is_rule and not case.found.equation.condition:
        reason = tr(
            "Other equations for `{name}` have a condition, and this one has none.", name=case.name
        )
        case.doubts.append(Reading(reason, "otherwise", tr("a condition that the text implies")))


def _shared_tests(group: Sequence[Case]) -> tuple[Test, ...]:
    return tuple(test for test in group[0].tests if all(test in case.tests for case in group))


def _exclude_each_other(guards: Sequence[Sequence[Test]]) -> bool:
    facts = [dict(fact for test in guard for fact in test.facts) for guard in guards]
    return len(facts) <= _MOST_PARTS_COMPARED and all(
        any(one[subject].isdisjoint(other[subject]) for subject in one.keys() & other.keys())
        for one, other in combinations(facts, 2)
    )


def _labels(groups: Sequence[Sequence[Case]]) -> tuple[str, ...]:
    """What tells the groups apart: their sections, their numbers, or else their order."""
    sections = tuple(f"§ {_section(group[0])}" for group in groups if _section(group[0]))
    refs = tuple(group[0].ref for group in groups if group[0].ref)
    order = tuple(str(number + 1) for number in range(len(groups)))
    return next(labels for labels in (sections, refs, order) if len(set(labels)) == len(groups))


def _word(label: str) -> str:
    word = re.sub(r"[^a-z0-9]+", "_", label.lower().replace("§", "section")).strip("_")
    return word if word[:1].isalpha() else f"formula_{word}"
