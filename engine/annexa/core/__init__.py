"""The twelve kinds of node that every evaluator, prover and exporter reads."""
