"""Says in sentences why a case is taken, or why a truth holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from annexa.arithmetic.exact import OPPOSITES
from annexa.base.language import tr
from annexa.explain.facts import Fact
from annexa.model.sentences import Sentence, sentence
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Styled
from annexa.publish.maths.boxes import width
from annexa.publish.pages.naming import full_stop
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree
from annexa.syntax.tree import Node

_WIDEST_IN_A_LINE = 26


def because(
    pen: Pen, opening: str, facts: Sequence[Fact], member: str = "", leads: bool = True
) -> Iterator[Block]:
    """`member` is the one whose numbers are shown, where the facts are those of several."""
    parts: list[Inline] = []
    displayed: list[Node] = []
    for said, numbers in _statements(pen, list(dict.fromkeys(facts))):
        formulas = [part for part in (*said, *numbers) if not isinstance(part, str)]
        if any(width(pen.setter.box(node)) > _WIDEST_IN_A_LINE for node in formulas):
            if len(said) == 1:
                displayed += formulas
                continue
            displayed, numbers = [*displayed, *(n for n in numbers if not isinstance(n, str))], []
        parts += [f"{pen.words.semicolon} ", *pen.spelled(said)]
        if numbers:
            whose = Styled("quiet", f"{member}{pen.words.colon} " * bool(member))
            parts += [" (", whose, *pen.spelled(numbers), ")"]
    colon = f"{pen.words.colon} " * bool(parts or displayed)
    yield Paragraph(
        [opening + colon, *parts[1:], "" if displayed else full_stop(parts)],
        leads=leads or bool(displayed),
    )
    for node in displayed:
        is_filled = not tree.names_in(node)
        yield doc.Equation(pen.large(node), member * is_filled)


def _statements(pen: Pen, facts: Sequence[Fact]) -> Iterator[tuple[Sentence, Sentence]]:
    """Each with its numbers. Choices that one input is not are named together."""
    model = pen.program.model
    for subject, alike in groupby(facts, _denied_choice):
        if subject:
            tests = tuple(_as_it_is(fact.test, fact.holds) for fact in alike)
            whole = tree.Logic(subject.span, tests, ("and",) * (len(tests) - 1))
            yield sentence(model, whole if tests[1:] else tests[0]), []
            continue
        for fact in alike:
            if fact.holds is None:
                yield sentence(model, fact.test), [tr("undefined")]
            else:
                yield sentence(model, _as_it_is(fact.test, fact.holds)), _numbers(pen, fact)


def _denied_choice(fact: Fact) -> Node | None:
    test = _as_it_is(fact.test, fact.holds)
    is_denial = isinstance(test, tree.Compare) and test.operators == ("!=",)
    if fact.holds is None or not is_denial:
        return None
    subject, other = tree.children(test)
    return subject if isinstance(other, tree.Choice) and isinstance(subject, tree.Name) else None


def _as_it_is(test: Node, holds: bool | None) -> Node:
    """The test, or its opposite if it fails."""
    if holds:
        return test
    if isinstance(test, tree.Compare) and len(test.operators) == 1:
        return replace(test, operators=(OPPOSITES[test.operators[0]],))
    return tree.Not(test.span, test)


def _numbers(pen: Pen, fact: Fact) -> Sentence:
    """Nothing where they would only repeat the fact, as `hx = hx` does."""
    test, filled = _as_it_is(fact.test, fact.holds), fact.filled
    if not isinstance(fact.test, tree.Compare) or not isinstance(filled, tree.Compare):
        return []
    is_equal = isinstance(test, tree.Compare) and test.operators == ("=",)
    pairs = list(zip(fact.test.operands, filled.operands, strict=True))
    if any(isinstance(p, tree.Choice | tree.Boolean) for _, v in pairs for p in tree.walk(v)):
        return []
    if is_equal and not any(_is_worked(value) for _, value in pairs):
        return [pairs[0][1]] if all(has_symbols(side) for side, _ in pairs) else []
    return [filled if isinstance(test, tree.Not) else _as_it_is(filled, fact.holds)]


def _is_worked(node: Node) -> bool:
    return any(isinstance(part, tree.Chain | tree.Call | tree.Power) for part in tree.walk(node))


def has_symbols(formula: Node) -> bool:
    symbols = tree.Name | tree.Use | tree.Member | tree.Count | tree.Aggregate
    return any(isinstance(part, symbols) for part in tree.walk(formula))
