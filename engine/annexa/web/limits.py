"""Bounds on what a request may ask of the server. docs/workbench.md states them for users."""

JSON_BYTES = 5_000_000
UPLOAD_BYTES = 50_000_000
UPLOAD_SECONDS = 30
MEMBERS_IN_A_FORM = 200
VALUES_SHOWN = 240
STEPS_SHOWN = 1500
DOSSIERS_SHOWN = 200
FINDINGS_SHOWN = 100
