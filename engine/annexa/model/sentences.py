"""Says a condition in words: truths by their descriptions, and choices by their labels.

Each sentence is a main clause, since a description cannot be put in the word order of a Dutch
subordinate one. It reads well after a colon.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

from annexa.base.language import current_language, quoted, tr
from annexa.model.labels import choice_label, index_label, labels_of, short_name
from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.tree import Node

# Words, and between them the parts that are left to be written as formulas.
Sentence = list[str | Node]


def sentence(model: Model, test: Node) -> Sentence:
    """In the current language."""
    if isinstance(test, tree.Group):
        return sentence(model, test.inner)
    if isinstance(test, tree.Logic):
        return _joined_tests(model, test)
    if isinstance(test, tree.Not):
        return _denied(model, _bare(test.inner))
    if isinstance(test, tree.Name):
        return [_truth(model, test.name, "true") or _about(model, test.name) or test]
    if choice := _choice_test(test):
        return _one_of(model, choice[0], choice[1], [choice[2]])
    return [test]


def in_mid_sentence(text: str) -> str:
    """Without its capital and its full stop. `EPB-eenheid` and `U-waarde` stay as they are."""
    is_word = re.match(r"[^\W\d_](?:['’]|[^\W\d_A-Z]+\b| )", text)
    return (text[0].lower() + text[1:] if is_word else text).removesuffix(".")


def _bare(node: Node) -> Node:
    return _bare(node.inner) if isinstance(node, tree.Group) else node


def _about(model: Model, name: str) -> str:
    quantity = model.named.get(name)
    return in_mid_sentence(quantity.description.get(current_language())) if quantity else ""


def _truth(model: Model, name: str, word: str) -> str:
    has_label = word in labels_of(model, name)
    return in_mid_sentence(choice_label(model, word, name)) if has_label else ""


def _denied(model: Model, test: Node) -> Sentence:
    if isinstance(test, tree.Name) and (label := _truth(model, test.name, "false")):
        return [label]
    if choice := _choice_test(test):
        return _one_of(model, choice[0], not choice[1], [choice[2]])
    return filled(tr("it is not true that “{}”"), sentence(model, test))


def _choice_test(test: Node) -> tuple[Node, bool, str] | None:
    """What is tested, whether it must be equal, and to which choice."""
    test = _bare(test)
    if not isinstance(test, tree.Compare) or test.operators not in (("=",), ("!=",)):
        return None
    for tested, word in (test.operands, test.operands[::-1]):
        if isinstance(word, tree.Choice) and isinstance(tested, tree.Name | tree.Member):
            return tested, test.operators == ("=",), word.name
    return None


def _one_of(model: Model, tested: Node, is_equal: bool, words: Sequence[str]) -> Sentence:
    if isinstance(tested, tree.Member):
        owner = tested.index
        subject: str | Node = index_label(model, owner)
    else:
        assert isinstance(tested, tree.Name)
        owner = tested.name
        subject = short_name(model, owner) or _about(model, owner) or tested
    *first, last = (quoted(choice_label(model, word, owner)) for word in words)
    if is_equal:
        listed = f" {tr('or')} ".join(filter(None, [", ".join(first), last]))
        return filled(tr("{} is {}"), [subject], [listed])
    if first:
        return filled(tr("{} is neither {} nor {}"), [subject], [", ".join(first)], [last])
    return filled(tr("{} is not {}"), [subject], [last])


def _joined_tests(model: Model, test: tree.Logic) -> Sentence:
    """`x = a or x = b` names `x` once, and so does `x != a and x != b`."""
    is_or, parts = test.operators[0] == "or", list[Sentence]()

    def tested(part: Node) -> Node | None:
        choice = _choice_test(part)
        return choice[0] if choice and choice[1] == is_or else None

    for subject, alike in groupby(test.operands, tested):
        if subject:
            words = [choice[2] for choice in map(_choice_test, alike) if choice]
            parts.append(_one_of(model, subject, is_or, words))
        else:
            parts += (_operand(model, _bare(part)) for part in alike)
    is_worded = any(isinstance(piece, str) for part in parts for piece in part)
    joint = "," * is_worded + f" {tr('or') if is_or else tr('and')} "
    return [piece for part in parts for piece in (joint, *part)][1:]


def _operand(model: Model, part: Node) -> Sentence:
    said = sentence(model, part)
    if not isinstance(part, tree.Logic):
        return said
    joints = {f"{comma} {tr(word)} " for comma in ("", ",") for word in ("and", "or")}
    has_joints = any(isinstance(piece, str) and piece in joints for piece in said)
    return ["(", *said, ")"] if has_joints else said


def filled(phrase: str, *parts: Sentence) -> Sentence:
    """A phrase with a part in the place of each `{}`."""
    first, *rest = phrase.split("{}")
    pieces = (piece for part, text in zip(parts, rest, strict=True) for piece in (*part, text))
    return [piece for piece in (first, *pieces) if piece != ""]
