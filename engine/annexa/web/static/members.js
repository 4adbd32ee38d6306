// Inputs that name a member. In the open case their value is that member's row itself, so they follow
// it when it is renamed or moves up. Only what goes to the engine or to storage has names.

import { folded, t } from "./words.js";

export const isRow = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const mapped = (value, change) => (Array.isArray(value) ? value.map((part) => mapped(part, change)) : change(value));

// As the engine has them: the name or else the number, and `living/north` for one of two walls `north`.
export function labelsOf(bench, index) {
  const rows = bench.case[index], { parent } = bench.annex.indices[index], areNamed = !bench.quantities.has("name");
  const own = rows.map((row, at) => String((areNamed ? row.name : null) ?? at + 1));
  if (!parent || !areNamed) return own;
  const alike = Map.groupBy(own, (label) => label), above = bench.openIndices.includes(parent) && namer(bench, parent);
  return rows.map(({ name, [parent]: within }, at) =>
    name != null && within != null && alike.get(own[at]).length > 1 ? `${above ? above(within) : within}/${name}` : own[at]);
}

function namer(bench, index) {
  const labels = labelsOf(bench, index), byRow = new Map(bench.case[index].map((row, at) => [row, labels[at]]));
  return (value) => byRow.get(value) ?? value;
}

// Changes each value that names a member of `index`, in the open case or in a copy of it.
function rewrite(bench, index, change, values = bench.case) {
  for (const input of bench.inputs.filter((input) => input.member_of === index)) {
    const home = bench.home(input);
    for (const owner of home ? values[home] : [values]) {
      if (owner[input.name] != null) owner[input.name] = mapped(owner[input.name], change);
    }
  }
}

export function withNames(bench) {
  const copy = { ...bench.case };
  for (const index of bench.openIndices) copy[index] = copy[index].map((row) => ({ ...row }));
  for (const index of bench.openIndices) rewrite(bench, index, namer(bench, index), copy);
  return copy;
}

// Turns loaded and pasted names into rows. One that fits no member, or several, is left for the engine to report.
export function findMembers(bench) {
  for (const index of bench.openIndices) {
    const rows = bench.case[index], { parent } = bench.annex.indices[index];
    const [only, second] = bench.openIndices.includes(parent) ? bench.case[parent] : [];
    if (only && !second) for (const row of rows) row[parent] ??= only;
  }
  for (const index of bench.openIndices) {
    const rows = bench.case[index], labels = labelsOf(bench, index);
    const areNumbersFree = labels.every((label, at) => !/^\d+$/.test(label) || label === `${at + 1}`);
    const sole = (fits) => (labels.filter(fits).length === 1 ? rows[labels.findIndex(fits)] : null);
    rewrite(bench, index, (value) => value === null || isRow(value) ? value :
      sole((label) => label === `${value}`) ?? sole((label) => label.toLowerCase() === `${value}`.toLowerCase()) ??
      sole((label) => folded(label) === folded(`${value}`)) ?? sole((_, at) => areNumbersFree && `${at + 1}` === `${value}`) ?? value);
  }
}

// What named a removed member becomes an error: left empty, it could pass for a default or for the only zone.
// Members that are replaced by a pasted table are looked for in that table.
export function letGo(bench, index, rows, areReplaced) {
  const name = namer(bench, index), gone = new Set(rows);
  rewrite(bench, index, (value) => (!gone.has(value) ? value : areReplaced ? name(value) : t("{0} (removed)", name(value))));
}
