"""Test suites from an annex: what there is to reach, and the cases that reach it."""
