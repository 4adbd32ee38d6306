"""The results of one dossier."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from annexa import __version__
from annexa.api.dossiers import as_list
from annexa.api.speech import speaks
from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, refusal
from annexa.base.language import current_language, tr, tr_count
from annexa.dossier.dossier import position_in
from annexa.dossier.values import Gap, Undefined
from annexa.evaluate import reports
from annexa.evaluate.conditions import VIOLATED, assess, assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.model.labels import choices_by_label
from annexa.publish.results import results_text
from annexa.reading.fields import with_fields
from annexa.record.writing import identity_of, nested, plain_value, record_of
from annexa.units.interop import pint_quantity

if TYPE_CHECKING:
    from annexa.api.page import Page


class UndefinedError(AnnexaError):
    """A number was asked for that the annex does not define for this dossier."""


class Result:
    """Get one from `Annex.evaluate`. Any quantity can be asked for, and is computed then."""

    def __init__(
        self, evaluation: Evaluation, names: list[str], notes: Sequence[Diagnostic] = ()
    ) -> None:
        self._evaluation, self._names, self._notes = evaluation, names, notes
        self._program, self._lang = evaluation.program, current_language()

    def __iter__(self) -> Iterator[str]:
        """The names that were asked for, or else the annex's outputs."""
        return iter(self._names)

    def keys(self) -> list[str]:
        return list(self._names)

    @speaks
    def __getitem__(self, key: str | tuple[str | int, ...]) -> Any:
        """A pint quantity, a bool or a choice. `result["Q", "jan"]` picks a member.

        Members go by name, or by their number from 1. Raises UndefinedError rather than give NaN.
        """
        name, *members = map(str, key if isinstance(key, tuple) else (key,))
        start = self._position(name, members)
        indices = self._program.quantity(name).indices
        rest = self._evaluation.dossier.positions(indices[len(start) :])
        picked = ((name, start + end) for end in rest)
        addresses = picked if start else self._evaluation.addresses(name)
        values = list(map(self._evaluation.value, addresses))
        if not values or self._evaluation.dossier.absent or any(isinstance(v, Gap) for v in values):
            self.require_inputs(name)
        if any(isinstance(value, Undefined) for value in values):
            raise UndefinedError(*reports.undefined_values(self._evaluation, [name]))
        plain = self._nested(name, start)
        unit = self._program.units.get(name)
        return plain if unit is None else pint_quantity(plain, unit)

    @speaks
    def value(self, name: str) -> Any:
        """Plain numbers in the declared unit, in lists per index, with None for undefined."""
        self.require_inputs(name)
        self._evaluation.addresses(name)  # refuses more values than can be listed
        return self._nested(name, ())

    @speaks
    def require_inputs(self, *names: str) -> None:
        """Raises AnnexaError if these results, or else all that were asked for, lack an input."""
        wanted = [self._program.quantity(name).name for name in names] or self._names
        if errors := reports.missing_inputs(self._evaluation, wanted):
            raise AnnexaError(*errors)

    @property
    @speaks
    def undefined(self) -> list[Diagnostic]:
        """Why any of the results is undefined."""
        return reports.undefined_values(self._evaluation, self._names)

    @property
    @speaks
    def notes(self) -> list[Diagnostic]:
        """What a reader of these results should know."""
        names = list(dict.fromkeys([*self._names, *assessed(self._evaluation)]))
        errata = reports.errata(self._evaluation, names)
        kept = [note.reworded() for note in (*self._notes, *self._evaluation.dossier.notes)]
        return list(dict.fromkeys([*kept, *errata]))

    @property
    def conditions(self) -> dict[str, str]:
        """`met`, `violated` or `not assessed`, for each stated condition that applies or may."""
        return {outcome.condition.name: outcome.status for outcome in assess(self._evaluation)}

    @property
    @speaks
    def violations(self) -> list[Diagnostic]:
        return [o.violation() for o in assess(self._evaluation) if o.status == VIOLATED]

    @property
    @speaks
    def findings(self) -> list[Diagnostic]:
        """Why a result may be wrong: it rests on a formula with two readings, or is not as expected."""
        return findings(self._evaluation, self._names)

    @property
    def ok(self) -> bool:
        """Whether every result has a value and no finding, and no stated condition is violated."""
        return not (self._evaluation.missing(self._names) or self.problems)

    @property
    def problems(self) -> list[Diagnostic]:
        """`undefined`, `findings` and `violations` together."""
        return [*self.undefined, *self.findings, *self.violations]

    @speaks
    def to_json(self) -> dict[str, Any]:
        """What `annexa eval --format json` prints."""
        self.require_inputs()
        quantities = [self._program.quantity(name) for name in self._names]
        members = self._evaluation.dossier.members
        return {
            **identity_of(self._program.model),
            "values": {
                q.name: {
                    "value": self._nested(q.name, ()),
                    "unit": q.type.unit_text,
                    "index": list(q.indices),
                }
                for q in quantities
            },
            "members": {index: list(members[index]) for q in quantities for index in q.indices},
            "undefined": [_flat_json(diagnostic) for diagnostic in self.undefined],
            "findings": [_flat_json(diagnostic) for diagnostic in self.findings],
            "conditions": [outcome.to_json() for outcome in assess(self._evaluation)],
            "notes": [_flat_json(note) for note in self.notes],
        }

    @speaks
    def table(self, lang: str = "") -> str:
        """What `annexa eval` prints."""
        return results_text(self._evaluation, self._names)

    @speaks
    def explain(
        self, *names: str, at: str | Iterable[str] = (), depth: int | None = None, lang: str = ""
    ) -> Page:
        """The worked calculation of these results. `at` picks members, as in `jul` or `sector=2`."""
        from annexa.api import pages

        self.require_inputs(*names)
        return pages.explanation(self._evaluation, names or self._names, as_list(at), depth, lang)

    @speaks
    def report(
        self, *, title: str = "", lang: str = "", fields: Mapping[str, str] | None = None
    ) -> Page:
        """The verdict, the results, the inputs and the whole calculation, with room for a signature.

        `fields`, such as `dossier`, `address`, `author` and `date`, go on top of those of the case.
        `title` names the dossier if no field does.
        """
        from annexa.api import pages

        self.require_inputs()
        own = with_fields(self._evaluation.dossier.fields, fields)
        return pages.dossier_report(self._evaluation, self._names, title, own, lang)

    @speaks
    def record(self, *, fields: Mapping[str, str] | None = None) -> dict[str, Any]:
        """The audit record, which `annexa.verify` recomputes. `fields` are as in `report`."""
        self.require_inputs()
        own = with_fields(self._evaluation.dossier.fields, fields)
        return record_of(self._evaluation, self._names, __version__, own)

    @speaks
    def _repr_html_(self) -> str | None:
        from annexa.api import pages

        is_complete = not self._evaluation.missing(self._names)
        return pages.results(self._evaluation, self._names)._repr_html_() if is_complete else None

    def __repr__(self) -> str:
        return self.table()

    def _position(self, name: str, members: list[str]) -> tuple[int, ...]:
        indices = self._program.quantity(name).indices
        if len(members) > len(indices):
            hint = (
                tr("its indices are: {names}", names=", ".join(indices))
                if indices
                else tr("it has one value")
            )
            raise refusal(
                "unknown-member",
                tr_count(
                    "`{name}` has {count} index",
                    "`{name}` has {count} indices",
                    len(indices),
                    name=name,
                ),
                hint=hint,
            )
        position = []
        for index, member in zip(indices, members, strict=False):
            known = self._evaluation.dossier.members[index]
            found = position_in(known, member, choices_by_label(self._program.model, index))
            if found is None:
                general = tr("give its name, or a number from 1 to {last}", last=len(known))
                message = tr("`{member}` is not a member of `{index}`", member=member, index=index)
                raise refusal("unknown-member", message, hint=did_you_mean(member, known, general))
            position.append(found)
        return tuple(position)

    def _nested(self, name: str, start: tuple[int, ...]) -> Any:
        return nested(self._evaluation, name, partial(plain_value, self._evaluation), start)


def _flat_json(diagnostic: Diagnostic) -> dict[str, Any]:
    fields = diagnostic.to_json()
    details = fields.pop("details")
    return {**fields, **details}
