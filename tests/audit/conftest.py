from functools import cache

import pytest

import annexa


@pytest.fixture
def shown(write):
    """The findings but `unused`. Each dossier is evaluated, to see that it shows its finding."""

    def findings_on(text):
        path = write(text)
        found = [finding for finding in annexa.check(path) if finding.code != "unused"]
        load = cache(annexa.load)
        for finding in found:
            if "dossier" in finding.details and finding.code != "jump":
                name = finding.details.get("caller", finding.name)
                result = load(path).evaluate(finding.details["dossier"], get=name)
                assert name in [reason.name for reason in result.undefined]
        return found

    return findings_on
