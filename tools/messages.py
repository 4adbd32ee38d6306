"""Keeps the Dutch and French catalogues in step with the source.

`python tools/messages.py` adds each new message with an empty translation, drops those that are no
longer used, and lists what is left to translate.
"""

import ast
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import read_po, write_po

PACKAGE = Path(__file__).parent.parent / "engine/annexa"
LANGUAGES = ("nl", "fr")
# A context, and a message or its two forms.
Key = tuple[str | None, str | tuple[str, str]]
_PLURALS = {"nl": "(n != 1)", "fr": "(n > 1)"}
# The methods of `Words` and `Pen` that look up their first argument, or all of them.
_FIRST, _ALL = ("label", "sentence", "cited"), ("heading",)


def _texts(node: ast.AST) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return [node.value] if is_text and node.value else []


def _name(node: ast.AST) -> str:
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _looked_up(node: ast.AST) -> Iterator[Key]:
    if isinstance(node, ast.Subscript) and _name(node.value).lstrip("_") == "words":
        yield from ((None, text) for text in _texts(node.slice))
    if not isinstance(node, ast.Call) or not node.args:
        return
    name, texts = _name(node.func), list(map(_texts, node.args))
    owner = _name(getattr(node.func, "value", node)).lstrip("_")
    if name == "tr_count":
        yield None, (texts[0][0], texts[1][0])
    elif name == "tr_as":
        yield from ((texts[0][0], text) for text in texts[1])
    elif name in ("tr", "translatable") or (name in _FIRST and owner in ("words", "pen")):
        yield from ((None, text) for text in texts[0])
    elif name in _ALL and owner == "pen":
        yield from ((None, text) for own in texts for text in own)


@cache
def in_source() -> tuple[set[Key], set[str]]:
    """The messages that are looked up as they stand, and all texts, which may be looked up later."""
    wanted, texts = set(), set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            wanted.update(_looked_up(node))
            texts.update(_texts(node))
    for path in PACKAGE.glob("web/static/*.js"):
        wanted |= {(None, text) for text in re.findall(r'\bt\("([^"]+)"', path.read_text("utf-8"))}
    return wanted, texts


def key_of(message: Message) -> Key:
    return message.context, message.id if isinstance(message.id, str) else tuple(message.id)


def read(language: str) -> dict[Key, Message]:
    with (PACKAGE / f"locale/{language}.po").open("rb") as file:
        return {key_of(message): message for message in read_po(file) if message.id}


def write(path: Path, language: str, messages: dict[Key, Message]) -> None:
    """Sorted, and without dates or line numbers, so that a change shows only itself."""
    catalogue = Catalog(fuzzy=False)  # for French, Babel would add a third plural form
    for key in sorted(messages, key=lambda key: (str(key[1]).casefold(), str(key))):
        catalogue.add(key[1], messages[key].string, context=key[0]).flags.clear()
    with path.open("wb") as file:
        file.write(
            "# The translations are unofficial and model-written.\n"
            f'msgid ""\nmsgstr ""\n"Language: {language}\\n"\n'
            f'"Plural-Forms: nplurals=2; plural={_PLURALS[language]};\\n"\n'
            '"Content-Type: text/plain; charset=utf-8\\n"\n\n'.encode()
        )
        write_po(file, catalogue, width=0, omit_header=True)


def is_used(key: Key) -> bool:
    wanted, texts = in_source()
    return key in wanted or (key[0] is None and key[1] in texts)


def untranslated(messages: dict[Key, Message]) -> list[Key]:
    def is_done(key: Key) -> bool:
        forms = messages[key].string if key in messages else ""
        return bool(forms) and (isinstance(forms, str) or all(forms))

    return sorted((key for key in {*in_source()[0], *messages} if not is_done(key)), key=str)


def main() -> int:
    lacking = []
    for language in LANGUAGES:
        messages = {key: message for key, message in read(language).items() if is_used(key)}
        for key in untranslated(messages):
            messages.setdefault(key, Message(key[1], context=key[0]))
            lacking.append(f"{language}: {key[1]!r}" + f" (as {key[0]})" * bool(key[0]))
        write(PACKAGE / f"locale/{language}.po", language, messages)
    print("\n".join(lacking) or "Nothing is left to translate.")
    return bool(lacking)


if __name__ == "__main__":
    sys.exit(main())
