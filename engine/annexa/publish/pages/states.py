"""A few steps of a run side by side, so that a reader can follow its state from one to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.language import tr
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.sampling import step_index
from annexa.explain.steps import Step
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.pages.naming import members_text, other_members, value_text
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.value_tables import Series, value_tables

_STEPS_AFTER = 2


def run_of(evaluation: Evaluation, step: Step) -> tuple[str, tuple[str, ...]]:
    """The index and the quantities of the recurrence that a step is in, if any."""
    index = step_index(evaluation, step.address[0])
    return index, evaluation.program.loops[step.address[0]].names if index else ()


def states(pen: Pen, evaluation: Evaluation, index: str, steps: Sequence[Step]) -> Iterator[Block]:
    """From the step before those that are worked out, to a few after them."""
    order, series = evaluation.dossier.members[index], list[Series]()
    worked = sorted({step.address[1][step.quantity.indices.index(index)] for step in steps})
    shown = range(max(worked[-2:][0] - 1, worked[-1] - 2, 0), len(order))[: 3 + _STEPS_AFTER]
    for step in steps:
        (name, position), axis = step.address, step.quantity.indices.index(index)
        others = dict(other_members(evaluation, step.address, index))
        addresses = ((name, (*position[:axis], at, *position[axis + 1 :])) for at in shown)
        texts = (value_text(pen, name, evaluation.value(address)) for address in addresses)
        members = (order[at] for at in shown)
        own = Series(name, members_text(pen, [others]), dict(zip(members, texts, strict=True)))
        series += [] if own in series else [own]
    yield Paragraph(
        [Styled("strong", tr("The run, step by step"))], f"{pen.prefix}run {name}", True
    )
    members_worked = members_text(pen, [{index: order[at]} for at in worked])
    yield lead(
        tr(
            "Each step starts from the values of the one before. Worked out below: {members}.",
            members=members_worked,
        )
    )
    yield from value_tables(pen, index, [order[at] for at in shown], series)
