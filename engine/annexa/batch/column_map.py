"""A map: the user's own headers and choice words, tied to the inputs of an annex."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, problem, refusal
from annexa.base.language import tr, translatable, with_colon
from annexa.base.letters import folded
from annexa.batch.headers import ID, Header, named
from annexa.dossier.typed import likely_meant, offered, options_said
from annexa.model.labels import choices_by_label
from annexa.model.records import DATE_KEY, Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY
from annexa.reading.case_file import read_case_file
from annexa.reading.given import GivenError, given_value

MAIN = ""  # in the place of an index, for the main table
_SECTIONS = translatable(
    'a map has [columns], [tables.INDEX] and [choices.INPUT], with lines like "a" = "b"'
)


@dataclass(frozen=True)
class ColumnMap:
    """`columns` has, for each table, what its headers stand for. An empty target leaves one out.

    With `has_results`, the tables also hold computed values, to which headers may be tied.
    """

    name: str = ""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    choices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    has_results: bool = False

    def targets(self, model: Model) -> list[Quantity]:
        return [q for q in model.quantities.values() if q.is_input or self.has_results]

    def names(self) -> list[str]:
        """All the names of the annex that it uses."""
        targets = [target for pairs in self.columns.values() for target in pairs.values()]
        return [*(Header.of(target).name for target in targets), *self.columns, *self.choices]

    def words_for(self, name: str) -> dict[str, str]:
        return {folded(word): choice for word, choice in self.choices.get(name, {}).items()}

    def require_fit(self, model: Model) -> None:
        if faults := [*self._column_faults(model), *self._choice_faults(model)]:
            raise AnnexaError(*faults)

    def _fault(self, message: str, hint: str) -> Diagnostic:
        return problem("bad-map", with_colon(self.name, message), hint=hint)

    def _column_faults(self, model: Model) -> Iterator[Diagnostic]:
        known = [*(quantity.name for quantity in self.targets(model)), ID, DATE_KEY]
        indices = open_indices(model)
        for home, pairs in self.columns.items():
            if home != MAIN and home not in indices:
                hint = did_you_mean(
                    home, indices, tr("the main table's headers go under [columns]")
                )
                yield self._fault(
                    tr("`{index}` is not an index whose members a dossier gives", index=home), hint
                )
            own = [MEMBER_NAME_KEY, model.indices[home].parent] if home in indices else []
            for header, target in pairs.items():
                name = Header.of(target).name
                if target and not named(name, [*known, *filter(None, own)]):
                    hint = did_you_mean(
                        name, known, tr("`annexa inputs {annex}` lists the inputs", annex=model.id)
                    )
                    yield self._fault(
                        tr(
                            "`{header}` is tied to `{name}`, which is no input",
                            header=header,
                            name=name,
                        ),
                        hint,
                    )

    def _choice_faults(self, model: Model) -> Iterator[Diagnostic]:
        worded = {q.name: q.type for q in self.targets(model) if not q.type.is_numeric}
        for name, pairs in self.choices.items():
            if name not in worded:
                hint = did_you_mean(name, worded, tr("remove that section"))
                yield self._fault(tr("`{name}` is not an input with choices", name=name), hint)
                continue
            declared, labels = worded[name], choices_by_label(model, name)
            for choice in filter(None, pairs.values()) if declared.kind != "member" else ():
                try:
                    given_value(choice, declared, None, (), labels=labels)
                except GivenError as error:
                    options, hint = offered(model, name, declared.choices), error.hint
                    if options:
                        known = tr("The choices are {choices}", choices=options_said(options))
                        hint = f"{likely_meant(choice, options, labels)} {known}".strip()
                    yield self._fault(with_colon(f"[choices.{name}]", error.message), hint)


def open_indices(model: Model) -> list[str]:
    return [index.name for index in model.indices.values() if index.is_open]


def named_indices(model: Model) -> set[str]:
    """Those of which an input names a member."""
    return {quantity.type.name for quantity in model.inputs() if quantity.type.kind == "member"}


def header_of(model: Model, quantity: Quantity) -> str:
    """In the table of walls, `zone of wall` is just `zone`."""
    return model.indices[quantity.indices[0]].parent if quantity.is_link else quantity.name


def read_map(given: Mapping[str, Any] | str | os.PathLike[str] | None) -> ColumnMap:
    """From a TOML file, or from a mapping of the same shape."""
    if given is None:
        return ColumnMap()
    name = tr("the map") if isinstance(given, Mapping) else Path(given).name
    content = given if isinstance(given, Mapping) else read_case_file(Path(given))

    def section(value: Any, title: str) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            raise refusal(
                "bad-map",
                tr("{map}: `{title}` is not a section", map=name, title=title),
                hint=tr(_SECTIONS),
            )
        return value

    def pairs(value: Any, title: str) -> dict[str, str]:
        found: dict[str, str] = {}
        seen: dict[str, str] = {}
        for key, target in section(value, title).items():
            if not isinstance(target, str | bool):
                message = tr(
                    "{map}: under [{title}], `{key}` is not tied to a text",
                    map=name,
                    title=title,
                    key=key,
                )
                raise refusal("bad-map", message, hint=tr("put both sides of `=` in quotes"))
            found[str(key)] = text = str(target).strip()
            if seen.setdefault(folded(str(key)), text) != text and title.startswith("choices"):
                message = tr(
                    "{map}: under [{title}], `{key}` comes twice", map=name, title=title, key=key
                )
                raise refusal("bad-map", message, hint=tr("letter case and accents do not count"))
        return found

    def groups(title: str) -> dict[str, dict[str, str]]:
        parts = section(content.get(title, {}), title)
        return {key: pairs(part, f"{title}.{key}") for key, part in parts.items()}

    for title in (title for title in content if title not in ("columns", "tables", "choices")):
        raise refusal(
            "bad-map",
            tr("{map}: `{title}` is not a section of a map", map=name, title=title),
            hint=tr(_SECTIONS),
        )
    main = pairs(content.get("columns", {}), "columns")
    return ColumnMap(name, {MAIN: main, **groups("tables")}, groups("choices"))
