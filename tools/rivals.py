"""`r_precool` and `W_precool` of the earth-air annex, typed out by hand for the benchmark.

It needs numba and openfisca-core, which Annexa itself does not.
"""

from functools import cache

import numba
import numpy as np

MONTH_MS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) * 0.0864


def tubes(D, t, lam, L, n, p, V):
    """The share of the possible cooling that is reached, and the fan's kWh per Ms."""
    Re = 64935 * 4 / (3600 * np.pi) * V / (n * D)
    f_turb = (1.58 * np.log(Re) - 3.28) ** -2.0
    Nu_lam = (3.66**3 + 1.61**3 * Re * 0.714 * D / L) ** (1 / 3)
    Nu_turb = (
        f_turb
        * (Re - 1000)
        * 0.714
        / (2 * (1 + 12.7 * np.sqrt(f_turb / 2) * (0.714 ** (2 / 3) - 1)))
    )
    alpha_i = 0.026 * (Nu_lam**5 + Nu_turb**5) ** 0.2 / D
    t_soil = np.minimum((p - D) / 2, 0.25)
    wall = np.log((D + 2 * t) / D) / (2 * lam / D)
    soil = np.log((D + 2 * t_soil) / (D + 2 * t)) / (2 * 2 / D)
    reached = 1 - np.exp(-(np.pi * D * L * n) / (1 / alpha_i + wall + soil) / (0.34 * V))
    f = (Re < 2300) * (64 / Re) + (Re >= 2300) * f_turb
    return reached, 0.167 * V / 3600 * f * L / D * (V / (3600 * n * np.pi / 4 * D**2)) ** 2


def months(theta_e, theta_soil, reached, fan, t_m):
    gap, outdoor = theta_e - theta_soil, theta_e + 1
    w = np.where(gap <= 0, 0.0, np.where(gap <= 2, 0.5, 1.0))
    return 1 - w * reached * (theta_soil - outdoor) / (23 - outdoor), t_m * w * fan


@np.errstate(invalid="ignore")
def with_numpy(
    D_tube, t_tube, lambda_tube, L_tube, n_tube, p_tube, V_hyg_cool, theta_e, theta_soil
):
    reached, fan = tubes(D_tube, t_tube, lambda_tube, L_tube, n_tube, p_tube, V_hyg_cool)
    return months(theta_e, theta_soil, reached[:, None], fan[:, None], MONTH_MS)


_one_dossier = numba.njit(tubes)


@numba.njit(parallel=True)
def with_numba(
    D_tube, t_tube, lambda_tube, L_tube, n_tube, p_tube, V_hyg_cool, theta_e, theta_soil
):
    r, W = np.empty(theta_e.shape), np.empty(theta_e.shape)
    for i in numba.prange(len(D_tube)):
        reached, fan = _one_dossier(
            D_tube[i], t_tube[i], lambda_tube[i], L_tube[i], n_tube[i], p_tube[i], V_hyg_cool[i]
        )
        for m in range(12):
            gap, outdoor = theta_e[i, m] - theta_soil[i, m], theta_e[i, m] + 1
            w = 0.0 if gap <= 0 else 0.5 if gap <= 2 else 1.0
            r[i, m] = 1 - w * reached * (theta_soil[i, m] - outdoor) / (23 - outdoor)
            W[i, m] = MONTH_MS[m] * w * fan
    return r, W


YEARLY = ["D_tube", "t_tube", "lambda_tube", "L_tube", "n_tube", "p_tube", "V_hyg_cool"]


@cache
def _openfisca_system():
    from openfisca_core.entities import build_entity
    from openfisca_core.periods import DateUnit
    from openfisca_core.taxbenefitsystems import TaxBenefitSystem
    from openfisca_core.variables import Variable

    dwelling = build_entity("dwelling", "dwellings", "Dwelling", is_person=True)
    system = TaxBenefitSystem([dwelling])

    def add(name, period, formula=None):
        fields = {"value_type": float, "entity": dwelling, "definition_period": period}
        system.add_variable(
            type(name, (Variable,), fields | ({"formula": formula} if formula else {}))
        )

    def both(entity, period):
        """One pass gives both yearly values, as in the other versions."""
        reached, fan = tubes(*(entity(name, period) for name in YEARLY))
        entity.simulation.set_input("fan", period, fan)
        return reached

    def w(entity, period):
        gap = entity("theta_e", period) - entity("theta_soil", period)
        return np.select([gap <= 0, gap <= 2], [0.0, 0.5], 1.0)

    def r_precool(entity, period):
        outdoor, e = (
            entity("theta_e", period) + 1,
            entity("w", period) * entity("reached", period.this_year),
        )
        return 1 - e * (entity("theta_soil", period) - outdoor) / (23 - outdoor)

    def W_precool(entity, period):
        return (
            float(MONTH_MS[period.start.month - 1])
            * entity("w", period)
            * entity("fan", period.this_year)
        )

    for name in [*YEARLY, "fan"]:
        add(name, DateUnit.YEAR)
    add("reached", DateUnit.YEAR, both)
    for name, formula in {
        "theta_e": None,
        "theta_soil": None,
        "w": w,
        "r_precool": r_precool,
        "W_precool": W_precool,
    }.items():
        add(name, DateUnit.MONTH, formula)
    return system


@np.errstate(invalid="ignore")
def with_openfisca(data):
    from openfisca_core.simulations import SimulationBuilder

    simulation = SimulationBuilder().build_default_simulation(
        _openfisca_system(), len(data["D_tube"])
    )
    periods = [f"2019-{month:02}" for month in range(1, 13)]
    for name in YEARLY:
        simulation.set_input(name, "2019", data[name])
    for month, period in enumerate(periods):
        for name in ("theta_e", "theta_soil"):
            simulation.set_input(name, period, data[name][:, month])
    return [
        np.array([simulation.calculate(name, period) for period in periods]).T
        for name in ("r_precool", "W_precool")
    ]
