from string import Formatter

import pytest

import messages
from annexa.base.language import speaking, tr


def placeholders(text):
    return sorted(name for _, name, _, _ in Formatter().parse(text) if name not in (None, "count"))


@pytest.mark.parametrize("language", messages.LANGUAGES)
def test_no_message_is_missing_and_none_is_left_over(language):
    catalogue = messages.read(language)
    assert len(messages.in_source()[0]) > 100
    assert messages.untranslated(catalogue) == []
    assert [key for key in catalogue if not messages.is_used(key)] == []


@pytest.mark.parametrize("language", messages.LANGUAGES)
def test_a_translation_has_the_placeholders_of_its_message(language):
    for (_, english), message in messages.read(language).items():
        is_single = isinstance(english, str)
        pairs = (
            [(english, message.string)] if is_single else zip(english, message.string, strict=True)
        )
        for source, translation in pairs:
            assert placeholders(source) == placeholders(translation), source


def test_the_language_holds_only_within_its_block():
    with speaking("nl"):
        assert tr("month") == "maand"
        with speaking("fr"):
            assert tr("month") == "mois"
        assert tr("month") == "maand"
    assert tr("month") == "month"
