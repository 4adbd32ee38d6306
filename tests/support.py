"""Helpers that several test modules share."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"

PIPE = """\
annex demo.pipe
  title "Heat loss of a pipe run"
  source "Worked example"

index segment                      # its members come with the dossier; `month` is built in

input theta_e[month] : degC
  en "Mean outdoor temperature"
  nl "Gemiddelde buitentemperatuur"
input theta_water : degC = 50 [degC]
input location[segment] : one of unheated, outside
input l[segment] : m
  require l > 0
input R_l[segment] : m*K/W
input eta : 1

const t_on : Ms = 1.5

eq theta_amb[segment, month] : degC =
  | (11 + 0.4 * (theta_e in degC)) [degC]  if location = unheated
  | theta_e                                if location = outside
  ref "Eq. 229, 230"

eq Q[month] : MJ = t_on * sum((theta_water - theta_amb) * l / R_l over segment)
  ref "Eq. 321"

eq Q_year : kWh = sum(Q over month)

solve NTU : 1 from eta = 1 - exp(NTU^0.22 * (exp(-NTU^0.78) - 1))
  between 0 and 100000

output Q, Q_year, NTU
"""

PIPE_CASE = {
    "theta_e": 10,
    "eta": 0.5,
    "segment": [
        {"location": "unheated", "l": 10, "R_l": 5},
        {"location": "outside", "l": 3, "R_l": 4},
    ],
}


def flat(value):
    return [x for item in value for x in flat(item)] if isinstance(value, list) else [value]


def errors_in(findings):
    return [finding for finding in findings if finding.severity == "error"]
