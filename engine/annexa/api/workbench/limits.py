"""Bounds on what the workbench shows. docs/workbench.md states them for users."""

MEMBERS_IN_A_FORM = 200
VALUES_SHOWN = 240
STEPS_SHOWN = 1500
DOSSIERS_SHOWN = 200
FINDINGS_SHOWN = 100
