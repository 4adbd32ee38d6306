"""The ten-year run of `ground_cooling.dynamic` against one plain `eval`, and a plain loop over the hours."""

import numpy as np

import annexa
from timing import ANNEXA, ONE_EVAL, best_times, process, report


def plain_loop(outdoor, depths, conductance, capacity_flow, years=10):
    """The same model written by hand, with NumPy for the soil. Gives the last year's kWh of cold."""
    diffusivity, conductivity, area, step = 1.2e-6, 2.0, 450.0, 3600.0
    gaps = np.diff(depths)
    widths = (np.append(gaps, 0) + np.insert(gaps, 0, 0)) / 2
    tubes = int(np.argmin(abs(depths - 1)))
    recent = np.convolve(np.concatenate([outdoor[-47:], outdoor]), np.ones(48) / 48, "valid")
    indoor, outdoor = np.maximum(recent + 8, 20).tolist(), outdoor.tolist()
    soil, flux = np.full(len(depths), 10.0), np.zeros(len(depths) + 1)
    passing, storing, cold = conductivity / gaps, diffusivity * step / conductivity / widths, 0.0
    for hour in range(8760 * years):
        at, around = hour % len(outdoor), float(soil[tubes])
        cools = indoor[at] > 22 and 8 <= hour % 24 < 18
        heat = conductance * (outdoor[at] - around) if cools or outdoor[at] <= around - 7 else 0.0
        flux[1:-1] = passing * (soil[:-1] - soil[1:])
        soil += storing * (flux[:-1] - flux[1:])
        soil[tubes] += storing[tubes] * heat / area
        if cools and hour >= 8760 * (years - 1):
            cold += (capacity_flow * (indoor[at] - outdoor[at]) + heat) / 1000
    return cold


def arguments_from(result):
    value = result.value
    conductance = value("A_wall") * value("f_mean") / value("R_tot")
    return np.array(value("T_e")), np.array(value("z")), conductance, value("flow") * value("c_p")


def whole_processes() -> None:
    """Nothing is kept between processes, so each run is as the first on a fresh install."""
    ten_years = [*ANNEXA, "eval", "ground_cooling.dynamic", "--example", "reek"]
    times = best_times({"ten years": process(ten_years), "one eval": process(ONE_EVAL)})
    report("a ten-year run / one plain eval", times["ten years"], times["one eval"], "<= 3")


def in_one_process() -> None:
    annex = annexa.load("ground_cooling.dynamic")
    case = annex.example("reek")
    arguments = arguments_from(annex.evaluate(case))
    jobs = {
        "plain": lambda: plain_loop(*arguments),
        "annexa": lambda: annex.evaluate(case).value("Q_cool"),
    }
    assert np.isclose(jobs["plain"](), jobs["annexa"](), rtol=1e-9)
    times = best_times(jobs, 7)
    report("a plain loop with NumPy / Annexa, compiled", times["plain"], times["annexa"], ">= 5")


if __name__ == "__main__":
    whole_processes()
    in_one_process()
