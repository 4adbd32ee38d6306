"""Gives each public function the language that its caller asks for."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from annexa.base.language import current_language, speaking
from annexa.model.records import require_language

Given = ParamSpec("Given")
Found = TypeVar("Found")


def speaks(function: Callable[Given, Found]) -> Callable[Given, Found]:
    """Runs it in the language of its `lang`, or else in its object's `_lang`, or else as it is.

    An empty `lang` is filled in with that language.
    """
    parameters = signature(function).parameters
    placed = [n for n, p in parameters.items() if p.kind != p.KEYWORD_ONLY]

    @wraps(function)
    def spoken(*given: Given.args, **named: Given.kwargs) -> Found:
        by_place = dict(zip(placed, given, strict=False))
        own = getattr(by_place.get("self"), "_lang", "")
        language = str(named.get("lang") or by_place.get("lang") or own or current_language())
        require_language(language)
        if "lang" in parameters and "lang" not in by_place:
            named["lang"] = language
        with speaking(language):
            return function(*given, **named)

    return spoken
