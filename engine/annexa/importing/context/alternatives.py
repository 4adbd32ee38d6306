"""Definitions of one symbol that no condition tells apart: "or", a default, rival sections, exceptions."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr, translatable
from annexa.importing.context.entries import Entry, by_symbol
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import NUMBER, SLOT
from annexa.importing.context.sentences import Stated, sentences
from annexa.importing.context.trees import joined, none_of, symbols
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Circumstance, Doubt, Equation, Number, Symbol
from annexa.importing.maths.reading import read_symbol
from annexa.importing.source import Maths, Place


def settle_alternatives(entries: list[Entry], words: Vocabulary) -> set[Place]:
    """Within a section. Adds the defaults that the words offer, and gives the lines that only say "or"."""
    used: set[Place] = set()
    defaults: dict[Entry, Entry] = {}
    for group in by_symbol(entries).values():
        runs: list[list[Entry]] = []
        for entry in group:
            if entry.offers and runs and runs[-1][-1].conditions == entry.conditions:
                runs[-1].append(entry)
                used.update(entry.offers.places if words.is_only(entry.offers.text, "or") else ())
            else:
                runs.append([entry])
        _doubt_twins([run[0] for run in runs if not run[0].conditions])
        for run in runs:
            if run[0].offers and run[0].offers is not run[0].line and len(group) == 1:
                if default := _default(run[0], words):
                    defaults[run[0]] = default
                    _name(
                        [default, run[0]],
                        [
                            words.label(translatable("default value")),
                            run[0].equation.ref or words.label(translatable("calculated")),
                        ],
                    )
                else:
                    reason = tr("The text offers this equation as one way among others.")
                    run[0].doubts.append(
                        Doubt(
                            reason,
                            tr("it always applies"),
                            run[0].offers.plain(run[0].offers.text)[:300],
                        )
                    )
            elif len(run) > 1:
                _name(run, _names(run, words))
    entries[:] = [part for entry in entries for part in (defaults.get(entry), entry) if part]
    return used


def _doubt_twins(entries: list[Entry]) -> None:
    """Two formulas in one section, with words between them that were not understood as cases."""
    shown = [entry for entry in entries if entry.is_displayed and entry.lead]
    if len({entry.equation.right for entry in shown}) > 1:
        for entry in shown:
            assert entry.lead
            entry.doubt_words(entry.lead, sentences(entry.lead.text)[-1])


def _name(run: list[Entry], names: list[str]) -> None:
    for entry, name in zip(run, names, strict=True):
        entry.conditions.append(Circumstance(name, tuple(names)))
        entry.is_otherwise = False


def _names(run: list[Entry], words: Vocabulary) -> list[str]:
    """After the symbol that only it needs, so that the same choice elsewhere has the same words."""
    needs = [symbols(entry.equation.right) for entry in run]
    shared = set.intersection(*map(set, needs))
    own = [[symbol for key, symbol in found.items() if key not in shared] for found in needs]
    names = [
        "_".join(filter(None, (found[0].prefix, found[0].base, *found[0].subscripts)))
        for found in own
        if len(found) == 1
    ]
    if len(set(names)) == len(run):
        return [words.label(translatable("from {symbol}"), symbol=name) for name in names]
    refs = [entry.equation.ref for entry in run]
    if all(refs) and len(set(refs)) == len(run):
        return refs
    place = run[0].section.number or run[0].line.places[0].block
    return [
        words.label(translatable("formula {count} of {place}"), count=count + 1, place=place)
        for count in range(len(run))
    ]


def _default(entry: Entry, words: Vocabulary) -> Entry | None:
    """The value in "the default for C is 2"."""
    line = entry.offers
    for sentence in sentences(line.text) if line else ():
        slots = re.findall(SLOT, sentence)
        value = compiled(rf"[^\W\d] ({NUMBER})\.?$").search(sentence)
        is_about = (
            line and len(slots) == 1 and read_symbol(line.tex(slots[0])) == entry.equation.left
        )
        if (
            line
            and value
            and is_about
            and words.find(sentence, "default")
            and value[1][0].isdigit()
            and not re.search(r"\d", sentence[: value.start()])
        ):
            slot = line.slot(Maths(f"{line.tex(slots[0])} = {value[1]}"))
            equation = Equation(entry.equation.left, Number(value[1].replace(",", ".")))
            return replace(
                entry,
                equation=equation,
                line=line,
                stated=Stated(slot),
                is_displayed=False,
                conditions=list(entry.conditions),
                doubts=[],
                summing=None,
            )
    return None


def settle_sections(entries: list[Entry], words: Vocabulary) -> None:
    """Sibling sections that each define one quantity in their own way are cases of it."""
    groups = [group for group in by_symbol(entries).values() if len(group) > 1]
    parted = [(group, _branches(group)) for group in groups]
    rivals: dict[Section | None, dict[Section, None]] = {}
    for _, branches in parted:
        for parent, siblings in branches.items():
            if _are_rivals(siblings, words):
                rivals.setdefault(parent, {}).update(dict.fromkeys(siblings))
    for group, branches in parted:
        _except(group)
        for parent, siblings in branches.items():
            known = rivals.get(parent, {})
            cases = {section: found for section, found in siblings.items() if section in known}
            if (
                len(
                    {
                        tuple((entry.equation.right, *entry.conditions) for entry in found)
                        for found in cases.values()
                    }
                )
                > 1
            ):
                titles = tuple(section.title for section in known)
                for section, found in cases.items():
                    for entry in found:
                        entry.conditions.insert(0, Circumstance(section.title, titles))
                        entry.is_otherwise = False


def _branches(group: list[Entry]) -> dict[Section | None, dict[Section, list[Entry]]]:
    """Under each heading, the sections that have these definitions, themselves or one level down."""
    branches: dict[Section | None, dict[Section, list[Entry]]] = {}
    for entry in group:
        for section in entry.section.path()[-2:] if not _is_exception(entry) else ():
            if section.title and section.parent:
                branches.setdefault(section.parent, {}).setdefault(section, []).append(entry)
    return {parent: siblings for parent, siblings in branches.items() if len(siblings) > 1}


def _are_rivals(siblings: dict[Section, list[Entry]], words: Vocabulary) -> bool:
    """They are if their titles state conditions, or if all lead to the formula with the same words."""
    if len({section.title for section in siblings}) < len(siblings):
        return False
    if all(words.find(section.title, "if") for section in siblings):
        return True
    leads = [found[0].lead for found in siblings.values()]
    said = {
        tuple(words.content(lead.plain(sentences(lead.text)[-1]))) if lead else () for lead in leads
    }
    names_it = all(
        lead
        and any(
            read_symbol(lead.tex(slot)) == found[0].equation.left
            for slot in re.findall(SLOT, lead.text)
        )
        for lead, found in zip(leads, siblings.values(), strict=True)
    )
    return len(said) == 1 and names_it


def _is_exception(entry: Entry) -> bool:
    """As in "if only a part is cooled, take r = 1"."""
    only = entry.conditions[0] if len(entry.conditions) == 1 else None
    return (
        isinstance(only, Circumstance)
        and not only.rivals
        and not (entry.is_displayed or entry.stated.is_passing)
        and [guard.kind for guard in entry.guards] == ["if"]
        and isinstance(entry.equation.right, Number)
        and isinstance(entry.equation.left, Symbol)
        and bool(entry.equation.left.subscripts)
    )


def _except(group: list[Entry]) -> None:
    """The general formula yields to a case that the text sets apart."""
    exceptions = [entry for entry in group if _is_exception(entry)]
    by_section: dict[Section, list[Entry]] = {}
    for entry in group:
        by_section.setdefault(entry.section, []).append(entry)
    for near in by_section.values():
        general = [entry for entry in near if not entry.conditions]
        special = [entry for entry in near if entry.conditions]
        if len(general) != 1:
            continue
        earlier = [
            entry for entry in exceptions[:9] if entry.line.places[0] < general[0].line.places[0]
        ]
        excluded = none_of(joined("and", entry.conditions) for entry in [*special, *earlier])
        if excluded:
            general[0].conditions.append(excluded)
            general[0].is_otherwise = len(near) == len(group)
            follows = special and near[0] is not general[0] and not _is_exception(special[0])
            if follows or any(
                guard.kind == "otherwise" for entry in special for guard in entry.guards
            ):
                reason = tr("The equation has no condition, while others for its symbol have one.")
                general[0].doubts.append(
                    Doubt(reason, tr("it applies in all other cases"), tr("it always applies"))
                )
