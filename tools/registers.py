"""Seeded registers of made-up dossiers, for tests and benchmarks."""

import numpy as np

import annexa

OUTDOOR = np.array([3.0, 4.0, 6.0, 9.0, 13.0, 16.0, 17.6, 17.5, 15.0, 11.0, 6.5, 3.5])
SOIL = np.array([5.5, 5.0, 6.0, 8.0, 10.5, 13.5, 15.6, 16.0, 15.0, 12.5, 9.5, 7.0])


def dwellings(count, seed=0):
    """Rounded as people write them, so that many months fall exactly on a threshold."""
    chance = np.random.default_rng(seed)

    def between(low, high, decimals, *shape):
        return chance.uniform(low, high, (count, *shape)).round(decimals)

    return {
        "D_tube": between(0.1, 0.25, 3),
        "t_tube": between(0.002, 0.008, 3),
        "lambda_tube": between(0.15, 0.4, 2),
        "L_tube": between(20, 60, 0),
        "n_tube": between(1, 6, 0),
        "p_tube": between(0.3, 1.5, 2),
        "V_hyg_cool": between(30, 400, 0),
        "theta_e": (OUTDOOR + between(-1, 1, 1, 12)).round(1),
        "theta_soil": (SOIL + between(-1, 1, 1, 12)).round(1),
    }


def heat_recovery_units(count, seed=0):
    """A polars frame of the shipped examples, mixed, with their flows and temperatures varied."""
    import polars as pl

    annex, chance = annexa.load("heat_recovery"), np.random.default_rng(seed)
    cases = [annex.example(name) for name in annex.examples]
    plain = [
        case
        for case in cases
        if not any(isinstance(v, str) and v[0].isdigit() for v in case.values())
    ]
    rows = [
        {k: v if isinstance(v, str | bool) else float(v) for k, v in case.items()} for case in plain
    ]
    frame = pl.DataFrame(rows, infer_schema_length=None)[chance.integers(len(rows), size=count)]

    def varied(name, low, high, decimals):
        return (pl.col(name) * chance.uniform(low, high, count)).round(decimals)

    return frame.with_columns(
        varied("q_v_proj", 0.6, 1.5, 0),
        varied("t_22", 0.97, 1.03, 1),
        varied("t_12", 0.95, 1.05, 1),
        varied("C_ser", 0.9, 1.1, 4),
        varied("L_ser", 0.9, 1.1, 2),
    ).select(pl.format("D{}", pl.int_range(pl.len())).alias("id"), pl.all())
