"""Finds the member that a cell names, such as the zone of a wall, among those of its own dossier."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import did_you_mean, listed
from annexa.base.language import tr, translatable
from annexa.batch.cell_words import says_not_given
from annexa.batch.chunks import polars
from annexa.batch.ids import loosely
from annexa.dossier.wording import index_said
from annexa.model.nesting import ancestors
from annexa.model.records import Model

UNKNOWN = translatable("{name} names no member of {index}")
AMBIGUOUS = translatable("{name} names several members of {index}")
_MOST_SHOWN = 10


@dataclass(frozen=True, slots=True)
class Roster:
    """The members of one index, dossier after dossier.

    `spans` gives, for some ids, where each dossier's members start and how many there are.
    `names` has the number of a member without one. `parents` has the position of each one's parent.
    """

    spans: Callable[[Any], tuple[Array, Array]]
    names: Any
    parents: Array


@dataclass(frozen=True, slots=True)
class Unnamed:
    """A cell that names no member, or more than one."""

    row: int
    fault: str
    message: str


class Naming:
    """`rosters` are filled in from the outermost index on, as each needs its parents' positions."""

    def __init__(self, model: Model) -> None:
        self._model, self.rosters = model, dict[str, Roster]()

    def positions(
        self, index: str, ids: Any, words: Any, own: Mapping[str, Array]
    ) -> tuple[Array, list[Unnamed]]:
        """Of the member that each word names in the dossier with that id; NaN if it is empty.

        `own` has, by index, the position of the member in which each cell stands.
        """
        roster, found = self.rosters[index], np.full(len(words), np.nan)
        rows = np.flatnonzero(words.is_not_null().to_numpy())
        ids, words = ids.gather(rows), words.gather(rows)
        near = self._nearest(index, ids, {name: places[rows] for name, places in own.items()})
        starts, counts = roster.spans(ids)
        members = _listed(starts, counts, roster.names)
        if near:
            above = self._above(
                index, near[0], ids.gather(members["row"]), members["place"].to_numpy()
            )
            members = members.with_columns(above=above)
        asked = polars().DataFrame({"start": np.where(counts > 0, starts, -1), "name": words})
        asked = asked.with_row_index("asker").with_columns(**({"own": near[1]} if near else {}))
        is_open, several = np.ones(len(rows), bool), dict[int, list[int]]()
        for known, spelt in self._spellings(index, ids, members):
            pairs = asked.filter(is_open).with_columns(name=spelt).join(known, ["start", "name"])
            askers, places = _settled(pairs, several)
            found[rows[askers]] = places
            is_open[pairs["asker"].to_numpy()] = False
            if not is_open.any():
                break
        faults = []
        # Such as `n/a`, where no member has that name.
        blanks = [word for word in words.filter(is_open).unique() if says_not_given(word)]
        is_open &= ~words.is_in(blanks).to_numpy()
        for at in sorted({*np.flatnonzero(is_open).tolist(), *several}):
            names = roster.names[int(starts[at]) : int(starts[at]) + max(int(counts[at]), 0)]
            fault = self._fault(index, words[at], names.to_list(), several.get(at, []))
            faults.append(Unnamed(int(rows[at]), *fault))
        return found, faults

    def _spellings(self, index: str, ids: Any, members: Any) -> Iterator[tuple[Any, Any]]:
        """The members under the names to try, and the form of a word for those: the plainest first."""
        pl = polars()
        name, number = pl.col("name"), (pl.col("place") + 1).cast(pl.String)
        yield members, name
        yield members.with_columns(loosely(name)), loosely(name)
        # Among walls that are called 101 and 102, 1 is a slip rather than the first.
        is_renumbered = loosely(name).str.contains("^[0-9]+$") & (loosely(name) != number)
        yield (
            members.filter(~is_renumbered.any().over("start")).with_columns(name=number),
            loosely(name),
        )
        paths, owners = members["name"], ids.gather(members["row"])
        for parent in ancestors(self._model.indices, index):
            places = self._above(index, parent, owners, members["place"].to_numpy())
            roster = self.rosters[parent]
            at = pl.Series(roster.spans(owners)[0] + places, nan_to_null=True).cast(pl.Int64)
            paths = roster.names.gather(at) + "/" + paths
            yield members.with_columns(name=paths.str.to_lowercase()), name.str.to_lowercase()

    def _nearest(self, index: str, ids: Any, own: Mapping[str, Array]) -> tuple[str, Array] | None:
        """The nearest index around `index` in which the cells stand too, and in which member of it."""
        for parent in ancestors(self._model.indices, index):
            for name, places in own.items():
                if parent in (name, *ancestors(self._model.indices, name)):
                    return parent, self._above(name, parent, ids, places)
        return None

    def _above(self, index: str, wanted: str, ids: Any, places: Array) -> Array:
        """The position of the member of `wanted` in which each of these lies, or NaN."""
        places = places.astype(float)
        while index != wanted:
            roster = self.rosters[index]
            at = np.nan_to_num(roster.spans(ids)[0] + places, nan=-1).astype(int)
            places, index = np.append(roster.parents, np.nan)[at], self._model.indices[index].parent
        return places

    def _fault(
        self, index: str, word: str, names: Sequence[str], several: Sequence[int]
    ) -> tuple[str, str]:
        if several:
            numbers = listed([str(place + 1) for place in sorted(several)[:_MOST_SHOWN]], "or")
            parent = self._model.indices[index].parent
            hint = (
                tr(
                    "give each a name of its own, or write {parent}/{index}",
                    parent=parent,
                    index=index,
                )
                if parent
                else tr("give each a name of its own")
            )
            return AMBIGUOUS, tr(
                "`{word}` could be {index} {numbers} of this dossier; {hint}",
                word=word[:60],
                index=index_said(self._model, index),
                numbers=numbers,
                hint=hint,
            )
        hint = tr("this dossier has {names}", names=", ".join(names[:_MOST_SHOWN]))
        if list(names) == [str(at + 1) for at in range(len(names))]:
            hint += "; " + tr(
                "to name them, give the table of {index} a column `name`", index=index
            )
        hint = hint if names else tr("this dossier has no row in a table of {index}", index=index)
        return (
            UNKNOWN,
            tr(
                "`{word}` is no member of `{index}`; {hint}",
                word=word[:60],
                index=index,
                hint=did_you_mean(word, names, hint),
            ),
        )


def _listed(starts: Array, counts: Array, names: Any) -> Any:
    """Each member of these dossiers once, with its `start`, `place` and `name`, and a `row` of its dossier."""
    filled = np.flatnonzero(counts > 0)
    firsts = filled[np.unique(starts[filled], return_index=True)[1]]
    sizes = counts[firsts]
    rows = np.repeat(firsts, sizes)
    places = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    own = names.gather(starts[rows] + places)
    return polars().DataFrame({"row": rows, "start": starts[rows], "place": places, "name": own})


def _settled(pairs: Any, several: dict[int, list[int]]) -> tuple[Array, Array]:
    """The askers that are left with one member, and its position. The others go into `several`."""
    pl = polars()
    if "own" in pairs.columns:
        is_near = (pl.col("own") == pl.col("above")) & pl.col("own").is_not_nan()
        pairs = pairs.filter(is_near | ~is_near.any().over("asker"))
    is_alone = pairs["asker"].is_unique()
    several |= dict(pairs.filter(~is_alone).group_by("asker").agg("place").iter_rows())
    alone = pairs.filter(is_alone)
    return alone["asker"].to_numpy(), alone["place"].to_numpy()
