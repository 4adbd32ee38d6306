"""What the report has beyond the comparison, as plain data."""

from __future__ import annotations

from typing import Any

from annexa.conform.causes.branches import Sharing
from annexa.conform.causes.diagnosis import Diagnosis
from annexa.conform.causes.hypothesis import Cause
from annexa.conform.report.causes import hypothesis_json
from annexa.conform.report.scope import Provenance
from annexa.publish.pages.pen import Pen
from annexa.record.writing import digest, formula_texts
from annexa.suites.wording import aim_json


def report_data(pen: Pen, diagnosis: Diagnosis, provenance: Provenance) -> dict[str, Any]:
    causes = diagnosis.causes
    return {
        "causes": [_cause(pen, diagnosis, cause) for cause in causes.found],
        "recomputed": len(causes.tried),
        "unexplained": diagnosis.unexplained,
        "search_cut_short": causes.is_cut_short,
        "branches": [_sharing(pen, *pair) for pair in diagnosis.branches.items()],
        "files": [{"name": name, "sha256": own or None} for name, own in provenance.files.items()],
        "formulas_sha256": digest(formula_texts(pen.program.model)),
        "release": provenance.release,
    }


def _cause(pen: Pen, diagnosis: Diagnosis, cause: Cause) -> dict[str, Any]:
    first = diagnosis.comparison.first
    return {
        **hypothesis_json(pen, cause.hypothesis),
        "cases": len(cause.values),
        "ids": list(cause.values),
        "agreeing": cause.agreeing,
        "first": [own.name for own in first if cause in diagnosis.causes_at(own)],
        "rivals": [hypothesis_json(pen, rival) for rival in cause.rivals],
    }


def _sharing(pen: Pen, first: str, sharing: Sharing) -> dict[str, Any]:
    return {
        "first": first,
        "verdict": sharing.verdict,
        "failing": sharing.failing,
        "agreeing": sharing.agreeing,
        "equations": sharing.equations,
        "shared": [
            {
                "aims": [aim_json(aim, pen.program) for aim in branch.aims],
                "failing": len(branch.failing),
                "agreeing": branch.showing,
            }
            for branch in sharing.branches
        ],
    }
