"""Annexes along a numbered index, without a recurrence."""

BINS = """
index j = 1 to 3
input P : kW
eq x[j] : kW = P * j
eq y : 1 = 1 [kW] / sum(x over j)
"""
NEIGHBOURS = """
index j = 2 to 5
input a : 1
input t : 1
eq x[j] : 1 = a * j^2
eq rise[j] : 1 = x - x[j - 1]
eq ahead[j] : 1 = x[j + 1]
eq total : 1 = sum(rise over j where j > 2)
eq k : 1 = floor(t)
eq between : 1 = x[j = k] + (t - k) * (x[j = k + 1] - x[j = k])
eq picked : 1 = x[j = t]
eq capped[j] : 1 =
  | x   if j < 4
  | 10  otherwise
table hours[j] : 1 by j =
  | 3 or 4: 100
  | otherwise: 1
eq weighted : 1 = sum(hours * x over j)
eq all_capped : 1 = sum(capped over j)
"""
OPEN_END = """
input m : count
input a : 1
eq n : count = 2 * m
index j = 1 to n
eq x[j] : 1 = a * j
eq total : 1 = sum(x over j)
eq size : 1 = sum(1 over j)
eq fifth : 1 = x[j = 5]
"""
