"""Does for arguments what a Unix shell does, and those of Windows do not."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.folders import is_clutter, names_a_file
from annexa.base.language import tr


def as_meant(word: str) -> str:
    """`~` is the home folder. PowerShell 5.1 hands a completed `'.\\a b\\'` over as `.\\a b"`."""
    if "\\" in word and word.endswith('"') and word.count('"') == 1:
        word = word.removesuffix('"')
    return os.path.expanduser(word) if word.startswith(("~/", "~\\")) else word


def expanded_paths(paths: Iterable[Path]) -> list[Path]:
    """Each pattern gives way to the annex files and the folders that it matches."""
    found = []
    for path in paths:
        matches = _matching(str(path)) if _is_pattern(str(path)) else [path]
        if not matches:
            raise _no_match("unreadable-file", str(path), tr(".annex file or folder"))
        found += matches
    return found


def expanded_annexes(names: Iterable[str], formulas: Iterable[str]) -> list[str]:
    """Each pattern gives way to the annex files that it matches, or else to the ids."""
    from annexa.api.loading import PRINTED, ids_matching

    found = []
    for name in names:
        pattern = name.removesuffix(PRINTED)
        if not _is_pattern(pattern):
            found.append(name)
            continue
        matches = [str(path) for path in _matching(pattern) if not path.is_dir()]
        if not matches and names_a_file(pattern):
            raise _no_match("unreadable-file", pattern, tr(".annex file"))
        matches = matches or ids_matching(pattern, formulas)
        if not matches:
            raise _no_match("unknown-annex", pattern, tr(".annex file or annex id"))
        found += [match + name.removeprefix(pattern) for match in matches]
    return list(dict.fromkeys(found))


def _is_pattern(word: str) -> bool:
    return ("*" in word or "?" in word) and not os.path.lexists(word)


def _matching(pattern: str) -> list[Path]:
    """Brackets are no wildcard here: they are common in the names of folders."""
    written = Path(pattern).parts
    paths = map(Path, sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)))
    return [
        path
        for path in paths
        if (path.suffix.lower() == ".annex" or path.is_dir())
        and not any(is_clutter(part) for part in path.parts if part not in written)
    ]


def _no_match(code: str, pattern: str, what: str) -> AnnexaError:
    hint = tr(
        "check the spelling, and that you are in the right folder: this is {folder}",
        folder=Path.cwd(),
    )
    return refusal(code, tr("no {what} matches `{pattern}`", what=what, pattern=pattern), hint=hint)
