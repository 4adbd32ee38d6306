"""Reads a register that also holds another program's values, as a trial for each row."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from annexa.arithmetic.exact import Known
from annexa.arrays.cells import Array
from annexa.arrays.exact_recheck import dossier_of
from annexa.base.diagnostics import AnnexaError, Diagnostic, listed, problem, refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, as_text
from annexa.batch.decimal_mark import DecimalMark
from annexa.batch.headers import TESTS
from annexa.batch.register import Editions, Register
from annexa.batch.run import Edition
from annexa.batch.verdicts import Remark
from annexa.conform.completeness import absent_cases
from annexa.conform.precision import Conversion
from annexa.conform.records import NoValue, Skipped, Theirs, Trial
from annexa.conform.result_columns import EMPTY, ResultColumn, ResultColumns
from annexa.conform.row_inputs import RowInputs
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address
from annexa.dossier.wording import index_said
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Model

_FEED_ROWS = 1024
# A trial comes with a way to get the annex's values in floats.
Row = tuple[Trial, Callable[[], dict[Address, Known]]] | Skipped
# By index, a dossier's rows in the child table.
Lines = Mapping[str, list[int]]
# Each column, with its values, and the rows that could not be read with why.
Read = list[tuple[ResultColumn, list[Theirs], dict[int, str]]]


def _read(columns: ResultColumns, chunks: Sequence[Chunk], mark: DecimalMark) -> Read:
    found: Read = [(column, [], {}) for column in columns.columns]
    for chunk in chunks:
        for (_, values, unread), (own, faults) in zip(
            found, columns.read(chunk, mark), strict=True
        ):
            unread |= {len(values) + row: message for row, message in faults.items()}
            values += own
    return found


class _Revision:
    """The rows of one revision."""

    def __init__(self, register: Register, edition: Edition) -> None:
        tables, self._model = register.tables, edition.program.model
        meanings = (m for own in (tables.main, *tables.children.values()) for m in own.meanings)
        quantities = [
            self._model.quantities.get(m.name) for m in meanings if tables.main.is_result(m)
        ]
        # An annex that steps has no quicker way than the exact one.
        names = [q.name for q in quantities if q and q.type.kind != "member"]
        names = [] if edition.program.has_steps else list(dict.fromkeys(names))
        self._job = job = register.job(replace(edition, names=names))
        self._main, self._children = ResultColumns(job.plan, tables.main), dict[str, Read]()
        for index, child in job.inputs.children.items():
            own, mark = ResultColumns(job.plan, tables.children[index]), child.reader.mark
            chunks = list(child.reader.table.chunks()) if own.columns else []
            for chunk in chunks:
                own.learn(chunk, mark)
            self._children[index] = _read(own, chunks, mark)
        in_children = (column for read in self._children.values() for column, _, _ in read)
        self.columns = [*self._main.columns, *in_children]
        self._names = {index: c.names.to_list() for index, c in job.inputs.children.items()}
        self._addresses: dict[Address, Address] = {}

    def rows(self, chunk: Chunk, earlier: Mapping[int, str]) -> Iterator[Row]:
        job, inputs, plan = self._job, self._job.inputs, self._job.plan
        self._main.learn(chunk, inputs.main.mark)
        loaded, remarks = inputs.load(chunk)
        main = _read(self._main, [chunk], inputs.main.mark)
        computed = None if job.workers.runs else job.workers.computed(loaded)
        invalid = _invalid([*remarks, *(computed.remarks if computed else ())]) | dict(earlier)
        position = inputs.main.id_position
        ids = [None] * len(chunk) if position is None else as_text(chunk.columns[position])
        for start in range(0, len(chunk), _FEED_ROWS):
            rows = range(start, min(start + _FEED_ROWS, len(chunk)))
            feed, unread = inputs.feed(loaded, slice(rows.start, rows.stop))
            invalid |= {start + row: said for row, said in _invalid(unread).items()}
            for row in rows:
                name = ids[row] or str(chunk.lines[row])
                if row in invalid:
                    yield Skipped(name, invalid[row])
                    continue
                own = dossier_of(plan.program, plan.codes, plan.axes, feed, row - start)
                lines = self._child_rows(loaded.members, row)
                try:
                    evaluation = self._evaluation(own, lines)
                    theirs = self._theirs(evaluation.dossier, main, lines, row)
                except AnnexaError as error:
                    yield Skipped(name, error.diagnostics[0].message)
                    continue
                values = computed.values if computed else {}
                yield Trial(name, evaluation, theirs), partial(self._estimates, values, row, theirs)

    def _child_rows(self, spans: Mapping[str, tuple[Array, Array]], row: int) -> Lines:
        found = {}
        for index, (starts, counts) in spans.items():
            order = self._job.inputs.children[index].order
            found[index] = order[starts[row] : starts[row] + max(counts[row], 0)].tolist()
        return found

    def _evaluation(self, row: Dossier, lines: Lines) -> Evaluation:
        for index, own in lines.items():
            names = tuple(self._names[index][line] for line in own)
            if all(names) and len(set(names)) == row.size(index):
                row = replace(row, members={**row.members, index: names})
        if runs := self._job.workers.runs:
            return runs.evaluation(row)
        return Evaluation(self._job.plan.program, replace(row, values=RowInputs(self._model, row)))

    def _theirs(
        self, dossier: Dossier, main: Read, lines: Lines, row: int
    ) -> dict[Address, Theirs]:
        theirs: dict[Address, Theirs] = {}
        places: list[tuple[Read, int, dict[str, int]]] = [(main, row, {})]
        for index, read in self._children.items():
            places += [(read, line, {index: at}) for at, line in enumerate(lines[index])]
        for read, line, home in places:
            for column, values, unread in read:
                if line in unread:
                    raise refusal("bad-table", unread[line])
                address, value = self._address(column, home, dossier, values[line]), values[line]
                if address and (known := theirs.setdefault(address, value)) is not value:
                    if EMPTY not in (known, value) and known != value:
                        message = tr(
                            "two columns give different values of `{name}`", name=address[0]
                        )
                        raise refusal("bad-table", message)
                    theirs[address] = known if value is EMPTY else value
        return theirs

    def _address(
        self, column: ResultColumn, home: Mapping[str, int], dossier: Dossier, value: Theirs
    ) -> Address | None:
        """None for a member that the dossier does not have, whose cell is empty or zero."""
        position = []
        for index in column.quantity.indices:
            at, size = home.get(index, column.members.get(index)), dossier.size(index)
            if size != 1 if at is None else at >= size:
                if isinstance(value, NoValue) or (not value and at is not None):
                    return None
                message = tr(
                    "`{header}` has a value, but is not for one {index} of this dossier",
                    header=column.header,
                    index=index_said(self._model, index),
                )
                raise refusal("bad-table", message)
            position.append(at or 0)
        address = column.quantity.name, tuple(position)
        return self._addresses.setdefault(address, address)

    def _estimates(
        self, values: Mapping[str, Array], row: int, theirs: Mapping[Address, Theirs]
    ) -> dict[Address, Known]:
        found, words = dict[Address, Known](), self._job.plan.codes.words
        for address in theirs if values else ():
            number = values[address[0]].item(*address[1], row)
            if not math.isnan(number):
                kind = self._model.quantities[address[0]].type
                found[address] = (
                    number
                    if kind.is_numeric
                    else words[int(number)]
                    if kind.choices
                    else bool(number)
                )
        return found


def _invalid(remarks: Sequence[Remark]) -> dict[int, str]:
    found = (remark for remark in reversed(remarks) if remark.status == "invalid")
    return {row: remark.message or remark.cause for remark in found for row in remark.rows.tolist()}


def _required(register: Register, model: Model, columns: Sequence[ResultColumn]) -> set[str]:
    """The results that have a column; of a suite, also those whose columns were taken out."""
    names = {column.quantity.name for column in columns}
    if TESTS not in register.main.headers:
        return names
    tables = (register.tables.main, *register.tables.children.values())
    ignored = {
        own.lexicon.meaning(header, own.home).name
        for own in tables
        for header, meaning in zip(own.table.headers, own.meanings, strict=True)
        if meaning.role == "ignored"
    }
    outputs = (model.quantities[name] for name in model.outputs if name not in ignored)
    held = (q for q in outputs if q.type.kind != "member" and not model.numbered(q.indices))
    return names | {quantity.name for quantity in held}


class TheirTable:
    """It is read whole."""

    def __init__(self, register: Register, editions: Editions, needs_results: bool = True) -> None:
        self.trials, self.skipped = list[Trial](), list[Skipped]()
        self._estimates: list[Callable[[], dict[Address, Known]]] = []
        revision = cache(partial(_Revision, register))
        columns = revision(editions.usual).columns
        if needs_results and not columns:
            model = editions.usual.program.model
            message = tr("{table} has no column with a result", table=register.main.name)
            hint = tr(
                "name a column after a computed quantity, such as {names}, or tie it to one with --map",
                names=listed(list(model.outputs)[:3], "or"),
            )
            raise AnnexaError(problem("nothing-compared", message, hint=hint), *register.notes())
        self.conversions: dict[str, Conversion] = {c.quantity.name: c.conversion for c in columns}
        headers, tests = list(register.main.headers), list[str | None]()
        self.required = _required(register, editions.usual.program.model, columns)
        for chunk in register.chunks(None):
            tests.extend(as_text(chunk.columns[headers.index(TESTS)]) if TESTS in headers else ())
            groups, remarks = register.groups(chunk, editions)
            undated, found = _invalid(remarks), dict[int, Row]()
            for edition, rows in groups.items():
                earlier = {
                    at: undated[row] for at, row in enumerate(rows.tolist()) if row in undated
                }
                part = chunk if len(rows) == len(chunk) else chunk.taken(rows)
                own = revision(edition).rows(part, earlier) if len(rows) else ()
                found |= zip(rows.tolist(), own, strict=True)
            for _, row in sorted(found.items()):
                if isinstance(row, Skipped):
                    self.skipped.append(row)
                else:
                    self.trials.append(row[0])
                    self._estimates.append(row[1])
        self.skipped += absent_cases(tests)
        self.notes: list[Diagnostic] = list(dict.fromkeys(register.notes()))

    def estimates(self, place: int) -> dict[Address, Known]:
        return self._estimates[place]()
