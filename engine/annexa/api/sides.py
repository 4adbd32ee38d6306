"""Finds the annexes that one side of a comparison names: also a folder, or a git commit."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annexa.api.loading import PRINTED, Choice, Folders, Loaded, PathLike, library_of
from annexa.base.diagnostics import refusal
from annexa.base.files import scratch_folder
from annexa.base.language import tr
from annexa.model.library import Library, Shelf
from annexa.revise import git


@contextmanager
def side_named(given: PathLike, formulas: Folders) -> Iterator[tuple[dict[str, Choice], bool]]:
    """The annexes that one side names, by id, and whether it names a single one."""
    library, text = library_of(formulas), os.fspath(given)
    suffix = PRINTED * text.endswith(PRINTED)
    text = text.removesuffix(PRINTED)
    is_known = any(entry.id == text.split("@")[0] for entry in library.entries())
    with scratch_folder() as scratch:
        if not is_known and not Path(text).exists() and git.is_commit(text.partition(":")[0]):
            text = str(git.checked_out(text, scratch))
            library = Library([scratch, *library.folders])
        if is_known or not Path(text).is_dir():
            yield {"": Choice(text + suffix, library)}, True
            return
        library = Library([text, *library.folders])
        shelved = Shelf(Path(text)).entries
        ids = [name for name, entries in shelved.items() if entries[0].kind == "annex"]
        if not ids:
            hint = tr("name a folder with .annex files")
            raise refusal("unknown-annex", tr("{folder} holds no annex", folder=given), hint=hint)
        yield {name: Choice(name + suffix, library) for name in sorted(ids)}, False


@contextmanager
def other_revision(given: PathLike, choice: Choice) -> Iterator[Loaded]:
    """The revision of this annex that one side names. Its files may be gone after the block."""
    with side_named(given, choice.library.folders) as (found, _):
        annex = choice.chosen().program.model.id
        if len(found) > 1 and annex not in found:
            message = tr("{folder} has no revision of {annex}", folder=given, annex=annex)
            raise refusal("unknown-annex", message, hint=tr("name one annex on each side"))
        yield (found.get(annex) or next(iter(found.values()))).chosen()
