"""The words for true and false, as people and spreadsheets write them."""

TRUTH_WORDS = {
    **dict.fromkeys(("true", "yes", "waar", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", "no", "onwaar", "nee", "neen", "faux", "non"), False),
}
