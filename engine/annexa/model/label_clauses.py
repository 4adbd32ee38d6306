"""Reads the `label` clauses under a declaration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, did_you_mean, listed, problem
from annexa.base.language import LANGUAGES
from annexa.base.letters import folded
from annexa.base.truths import TRUTH_WORDS
from annexa.model.clauses import allowed
from annexa.model.records import OWN_LABEL, Labels, Text
from annexa.syntax.statements import Statement


def labels_under(
    statement: Statement, words: Sequence[str], faults: list[Diagnostic], shared: Labels = ()
) -> Labels:
    """`words` are the choices or members that may get one. `shared` has those of their list."""
    labels: dict[str, Text] = {}
    meanings = {
        folded(text.get(language)): word
        for word, text in shared
        for language in LANGUAGES
        if word != OWN_LABEL
    } | {folded(word): word for word in words}
    if set(words) == {"true", "false"}:
        meanings |= {word: str(truth).lower() for word, truth in TRUTH_WORDS.items()}
    for clause in allowed(statement, "label"):
        if clause.broken:
            continue
        word, language = addressed(clause, words)
        text, owner = clause.text, statement.name.text if statement.name else ""
        if language not in LANGUAGES:
            fault = f"`{language}` is not a language", f"use {listed(LANGUAGES, 'or')}"
        elif word != OWN_LABEL and word not in words:
            remedy = f"label {listed(words[:20], 'or')}" if words else "remove the word"
            fault = f"`{owner}` has no choice `{word}`", did_you_mean(word, words, remedy)
        elif not folded(text):
            fault = "this label is empty", "fill it in, or remove the line"
        elif getattr(labels.get(word, Text()), language):
            fault = "this label is given twice", "remove one"
        elif word != OWN_LABEL and text != word and meanings.setdefault(folded(text), word) != word:
            # A dossier may give a label for its choice.
            fault = (
                f"“{text}” also stands for `{meanings[folded(text)]}`",
                "give each its own label",
            )
        else:
            labels[word] = replace(labels.get(word, Text()), **{language: text})
            continue
        faults.append(problem("bad-clause", fault[0], clause.span, fault[1]))
    return tuple((word, labels[word]) for word in (OWN_LABEL, *words) if word in labels)


def addressed(clause: Statement, words: Sequence[str]) -> tuple[str, str]:
    """The choice and the language. `label nl "…"` names the declaration itself."""
    match [word.text for word in clause.words]:
        case [word, language]:
            return word, language
        case [language] if language in LANGUAGES and language not in words:
            return OWN_LABEL, language
        case [word]:
            return word, "en"
    return OWN_LABEL, "en"
