"""How a dossier fares under the conditions of an annex."""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.base.language import tr
from annexa.dossier.wording import described
from annexa.evaluate.conditions import VIOLATED, Outcome, assess
from annexa.evaluate.evaluation import Evaluation
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Phrase, Styled
from annexa.publish.pages.naming import title_of_quantity, title_phrase
from annexa.publish.pages.pen import Pen

# In a reason, a name stands first or after a comma.
_NAME = re.compile(r"(?:^|(?<=, ))`?(\w+)`?(?=\[| )")


def stated_conditions(pen: Pen, evaluation: Evaluation) -> list[Block]:
    rows: list[list[Phrase]] = []
    for outcome in assess(evaluation):
        name, status = outcome.condition.name, pen.words[outcome.status]
        about = title_phrase(pen, name) if title_of_quantity(pen, name) else [name]
        about += [". ", *_reason(pen, outcome), "."] if outcome.reason else []
        shown = Styled("strong", status) if outcome.status == VIOLATED else status
        rows.append([[shown], about, [pen.words.ref(outcome.condition.ref)]])
    heading = pen.heading("Status", "Condition", "Reference")
    table = doc.Table(heading, rows, (0.16, 0.72, 0.12), size="small")
    return [doc.Heading(1, tr("Conditions")), table] if rows else []


def _reason(pen: Pen, outcome: Outcome) -> Iterator[Inline]:
    model, reason, done = pen.program.model, outcome.reason, 0
    if outcome.missing:
        names = [
            w for w in re.findall(r"\w+", reason) if w in outcome.missing or w in model.indices
        ]
        if pen.words.language != "en":
            names = [described(model, name) or name for name in names]
        yield Styled("quiet", f"{pen.words.label('Not given')} {'; '.join(names)}")
        return
    for found in (found for found in _NAME.finditer(reason) if found[1] in pen.named):
        yield from (Styled("quiet", reason[done : found.start()]), pen.name(found[1]))
        done = found.end()
    yield Styled("quiet", reason[done:])
