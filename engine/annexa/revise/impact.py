"""Runs two revisions over a register: who moves, by how much, and because of which change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.chunks import Chunk, as_text, polars
from annexa.batch.register import Editions, Register
from annexa.batch.results import Results, recoded
from annexa.batch.run import Edition, Tally
from annexa.batch.verdicts import STATUSES
from annexa.core import nodes as core
from annexa.graph.calls import called_by
from annexa.graph.program import Program, compile_model
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.revise.merging import Merger

# Rearranging a formula moves its last digits.
_NOISE = 1e-9
_MOST_MOVERS = 10
# A flag is the encoder's warning and not law, so gaining or losing one does not move a dossier.
_IS_FLAGGED = np.array([status == "flagged" for status in STATUSES])
_IN_LAW = np.where(_IS_FLAGGED, STATUSES.index("ok"), np.arange(len(STATUSES)))
_SIZES: dict[str, Callable[[Array], Any]] = {
    "least": np.min,
    "mean": np.mean,
    "median": np.median,
    "greatest": np.max,
}

# A revision with one change of the other, and whether it starts from the old one.
Mix = tuple[Edition, bool]


@dataclass
class Effect:
    """On one result. Of a result with members, a dossier counts with the one that moves most."""

    unit: str
    counts: Counter[str] = field(default_factory=Counter)
    changes: list[Array] = field(default_factory=list)
    movers: list[dict[str, Any]] = field(default_factory=list)

    @property
    def all_changes(self) -> Array:
        return np.concatenate([np.zeros(0), *self.changes])

    def to_json(self) -> dict[str, Any]:
        changes = self.all_changes
        sizes = {name: float(of(changes)) if len(changes) else None for name, of in _SIZES.items()}
        keys = ("changed", "became_undefined", "became_defined", "crossed_up", "crossed_down")
        counts = {key: self.counts[key] for key in keys}
        return {"unit": self.unit, **counts, **sizes, "movers": self.movers}


def _differs(old: Array, new: Array) -> Array:
    return np.asarray(~np.isclose(old, new, _NOISE, 0, equal_nan=True))


def _bears_on_a_range(change: Change, program: Program) -> bool:
    tests = (test for formula in program.formulas.values() for test in formula.requires)
    read = program.upstream(core.names_in(*tests))
    if change.new and change.new.parameters:
        inputs = (quantity.name for quantity in program.model.inputs())
        users = (program.model.quantities[name] for name in {*read, *inputs})
        return any(change.name in called_by(user, program.model) for user in users)
    is_read = change.name in read and bool({"formula", "default"} & set(change.aspects))
    return "range" in change.aspects or is_read


def _with_unit(program: Program, other: Program, name: str) -> Program | None:
    """With one own unit as the other revision has it, if that fits."""
    units = {**program.model.units, name: other.model.units[name]}
    mixed, errors = compile_model(replace(program.model, units=units))
    return None if errors else mixed


class Impact:
    """`limits` are in each result's old unit. `bound` gives the edition of a mixed program.

    `called` words a change as a cause.
    """

    def __init__(
        self,
        register: Register,
        old: Editions,
        new: Editions,
        limits: Mapping[str, float],
        compare: Callable[[Program, Program], Comparison],
        bound: Callable[[Program, Sequence[str]], Edition],
        called: Callable[[Program, Change], str],
    ) -> None:
        self._register, self._old, self._new, self._limits = register, old, new, limits
        self._compare, self._bound, self._called = compare, bound, called
        self._mixes: dict[tuple[Edition, Edition], list[tuple[Change, list[Mix]]]] = {}
        unit_of = old.usual.program.unit_label
        self.effects = {name: Effect(unit_of(name)) for name in old.usual.names}
        self.rows = self.moved = self.not_compared = self.flagged = 0
        self.causes: Counter[tuple[str, str]] = Counter()
        self.transitions: Counter[tuple[str, str]] = Counter()

    def frame(self, chunk: Chunk) -> Any:
        """A row for each dossier. The totals grow along with it."""
        pl = polars()
        before, old_remarks = self._register.groups(chunk, self._old)
        after, new_remarks = self._register.groups(chunk, self._new)
        frames = []
        for (old, old_rows), (new, new_rows) in product(before.items(), after.items()):
            rows = np.intersect1d(old_rows, new_rows)
            if len(rows) or not len(chunk):
                first = self._register.of_rows(chunk, old, rows, old_remarks, Tally())
                second = self._register.of_rows(chunk, new, rows, new_remarks, Tally())
                frame = self._compared(chunk.taken(rows), old, new, first, second)
                frames.append(frame.with_columns(pl.Series("·row", rows)))
        return pl.concat(frames, how="diagonal").sort("·row").drop("·row")

    def _numbers(self, results: Results, edition: Edition, label: str, like: Results) -> Array:
        """A result's values in the unit, or the codes, of the old revision."""
        name = like.columns[label].quantity.name
        if label not in results.columns:
            return np.full(len(results.status), np.nan)
        values = results.column(label)
        unit, old_unit = (side.program.units.get(name) for side in (edition, self._old.usual))
        if like.columns[label].quantity.type.choices:
            return recoded(values, results.words, like.words)
        # An own unit of another size keeps its name, so it is the number that moves.
        is_converted = unit and old_unit and str(unit) != str(old_unit)
        factor, offset = (
            unit.conversion_to(old_unit) if unit and old_unit and is_converted else (1, 0)
        )
        return values if (factor, offset) == (1, 0) else values * float(factor) + float(offset)

    def _moved(self, first: Results, second: Results, edition: Edition) -> Array:
        masks = [
            _differs(first.column(label), self._numbers(second, edition, label, first))
            for label in first.columns
        ]
        return np.asarray(np.any([_IN_LAW[first.status] != _IN_LAW[second.status], *masks], axis=0))

    def _compared(
        self, chunk: Chunk, old: Edition, new: Edition, first: Results, second: Results
    ) -> Any:
        pl = polars()
        ids, moved = as_text(first.ids), self._moved(first, second, new)
        series, crossings = {"id": ids}, [np.full(len(chunk), "", object)]
        for name in first.values:
            labels = [label for label, own in first.columns.items() if own.quantity.name == name]
            before = np.array([first.column(label) for label in labels])
            after = np.array([self._numbers(second, new, label, first) for label in labels])
            for label, a, b in zip(labels, before, after, strict=True):
                column = first.columns[label]
                # A new choice has no code among the old ones.
                is_word = column.quantity.type.choices and label in second.columns
                owner, shown = (second, second.column(label)) if is_word else (first, b)
                series[column.header("old ")] = first.series(a, column.quantity)
                series[column.header("new ")] = owner.series(shown, column.quantity)
                if column.quantity.type.is_numeric:
                    change = np.where(_differs(a, b), b - a, a * 0)
                    series[column.header("change in ")] = first.series(change, column.quantity)
            crossings.append(self._count(name, labels, before, after, ids))
        pairs = Counter(zip(first.status.tolist(), second.status.tolist(), strict=True))
        self.transitions.update(
            {(STATUSES[a], STATUSES[b]): n for (a, b), n in pairs.items() if a != b}
        )
        self.rows, self.moved = self.rows + len(chunk), self.moved + int(moved.sum())
        unusable = np.minimum(first.status, second.status) >= STATUSES.index("missing")
        self.not_compared += int((unusable & ~moved).sum())
        self.flagged += int((_IS_FLAGGED[first.status] | _IS_FLAGGED[second.status]).sum())
        texts = {
            "crosses": sum(crossings[1:], crossings[0]),
            "causes": self._causes(chunk, old, new, first, second, np.flatnonzero(moved)),
        }
        series["changed"] = pl.Series(moved)
        for key, text in texts.items():
            words = pl.Series(list(text), dtype=pl.String)
            series[key] = words.str.strip_chars("; ").replace("", None)
        for side, results in (("old", first), ("new", second)):
            series |= {f"{side} {key}": column for key, column in results.verdicts().items()}
        return pl.DataFrame(series)

    def _count(
        self, name: str, labels: Sequence[str], before: Array, after: Array, ids: Any
    ) -> Array:
        """Adds a result's rows to its totals, and gives how each crosses its limit."""
        effect, is_lacking = self.effects[name], np.isnan(before) | np.isnan(after)
        change = np.where(is_lacking | ~_differs(before, after), 0, after - before)
        member = np.abs(change).argmax(axis=0)
        largest = np.take_along_axis(change, member[None], 0)[0]
        masks = {
            "changed": change != 0,
            "became_undefined": np.isnan(after) & ~np.isnan(before),
            "became_defined": np.isnan(before) & ~np.isnan(after),
        }
        if name in self._limits:
            # A value on the limit has reached it, whatever its last digit says.
            reached = self._limits[name] - _NOISE * abs(self._limits[name])
            was, now = before >= reached, after >= reached
            masks["crossed_up"] = (change != 0) & now & ~was
            masks["crossed_down"] = (change != 0) & was & ~now
        rows = {key: mask.any(axis=0) for key, mask in masks.items()}
        effect.counts.update({key: int(mask.sum()) for key, mask in rows.items()})
        if name in self._old.usual.program.units:
            effect.changes.append(largest[largest != 0])
            for row in np.argsort(-np.abs(largest), kind="stable")[:_MOST_MOVERS].tolist():
                if size := float(largest[row]):
                    old, new = (float(values[member[row], row]) for values in (before, after))
                    place = {"id": ids[row], "result": labels[member[row]]}
                    effect.movers.append({**place, "old": old, "new": new, "change": size})
            effect.movers.sort(key=lambda mover: -abs(mover["change"]))
            del effect.movers[_MOST_MOVERS:]
        crossing = np.full(len(largest), "", object)
        for way in ("up", "down") if name in self._limits else ():
            crossing[rows[f"crossed_{way}"]] += f"{name} {way}; "
        return crossing

    def _causes(
        self, chunk: Chunk, old: Edition, new: Edition, first: Results, second: Results, rows: Array
    ) -> Array:
        """A change is a cause if it alone moves the old result, or taking it back alone moves the new."""
        causes = np.full(len(chunk), "", object)
        if not len(rows):
            return causes
        if (old, new) not in self._mixes:
            self._mixes[old, new] = list(self._mixed(old, new))
        part = chunk.taken(rows)
        bases = [side.taken(rows) for side in (first, second)]
        for change, mixes in self._mixes[old, new]:
            moves = np.zeros(len(rows), bool)
            for mix, is_from_old in mixes:
                results = self._register.job(mix).results(part, Tally())
                moved = self._moved(bases[not is_from_old], results, self._old.usual)
                # A cell that only one revision refuses spoils every mix, whatever was put in it.
                is_spoilt = results.status == STATUSES.index("invalid")
                moves |= moved if _bears_on_a_range(change, new.program) else moved & ~is_spoilt
            causes[rows[moves]] += f"{self._called(new.program, change)}; "
            self.causes[change.name, change.ref] += int(moves.sum())
        self.causes["", ""] += int((causes[rows] == "").sum())
        return causes

    def _mixed(self, old: Edition, new: Edition) -> Iterator[tuple[Change, list[Mix]]]:
        comparison = self._compare(old.program, new.program)
        # A register has a column for each name, so an input with a new name is another input.
        before, after = old.program.model, new.program.model
        pairs = {n: o for n, o in comparison.pairs.items() if n == o or not after.named[n].is_input}
        pairs |= {n: n for n, q in after.quantities.items() if q.is_link and n in before.quantities}
        forwards = Merger(old.program, new.program, pairs)
        backwards = Merger(new.program, old.program, {was: name for name, was in pairs.items()})
        for change in comparison.changes:
            is_condition = any(q and q.is_condition for q in (change.old, change.new))
            comes_or_goes = is_condition and change.kind in ("added", "removed")
            if not (change.alters_meaning or comes_or_goes):
                continue
            programs = [
                (change.new and forwards.with_only(change.name), old, True),
                (change.old and backwards.with_only(change.old.name), new, False),
            ]
            if "unit" in change.aspects and not change.new:
                programs = [
                    (_with_unit(old.program, new.program, change.name), old, True),
                    (_with_unit(new.program, old.program, change.name), new, False),
                ]
            yield change, [(self._bound(p, side.names), was) for p, side, was in programs if p]

    def to_json(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "changed": self.moved,
            "not_compared": self.not_compared,
            "flagged": self.flagged,
            "results": {name: effect.to_json() for name, effect in self.effects.items()},
            "statuses": [
                {"old": old, "new": new, "rows": rows}
                for (old, new), rows in self.transitions.most_common()
            ],
            "causes": [
                {"name": name or None, "ref": ref, "rows": rows}
                for (name, ref), rows in self.causes.most_common()
                if rows
            ],
        }
