// Reads cells copied from a spreadsheet. What does not fit exactly is refused, never guessed at.

import { Refusal } from "./api.js";
import { t } from "./words.js";

export const MOST_MEMBERS = 200;

export const cellsOf = (text) =>
  text.replace(/\r\n?/g, "\n").replace(/\n$/, "").split("\n").map((line) => line.split("\t").map((cell) => cell.trim()));

function refuse(message) {
  throw new Refusal([{ message }]);
}

function makeRoom(bench, index, count) {
  if (count > MOST_MEMBERS) refuse(t("A form holds at most {0} rows.", MOST_MEMBERS));
  bench.splice(index, bench.size(index), 0, Math.max(0, count - bench.size(index)));
}

const orNothing = (cell) => cell || null;

// A series takes a row or a column of its own length. In a member, more lines go to the next members.
export function pasteCells(bench, input, row, cells) {
  const home = bench.home(input), sizes = bench.axes(input).map((index) => bench.size(index));
  const [height, width] = [cells.length, cells[0].length];
  const mismatch = () => refuse(t("{0} × {1} cells were pasted, and this field takes {2}.", height, width, sizes.join(" × ") || 1));
  if (cells.some((line) => line.length !== width) || sizes.length > 2) mismatch();
  const lines = cells.map((line) => line.map(orNothing));
  let values;
  if (sizes.length === 2) values = height === sizes[0] && width === sizes[1] ? [lines] : mismatch();
  else if (width === 1 && height === sizes[0]) values = [lines.flat()];
  else if (width === (sizes[0] ?? 1) && (home || height === 1)) values = sizes.length ? lines : lines.flat();
  else mismatch();
  if (home) makeRoom(bench, home, row + values.length);
  values.forEach((value, at) => ((home ? bench.case[home][row + at] : bench.case)[input.name] = value));
}

// A table whose first line names the inputs, as `l` or `l [mm]`. It replaces the members.
export function pasteMembers(bench, index, [heading, ...lines]) {
  const known = bench.inputs.filter((input) => bench.home(input) === index).map((input) => input.name);
  const columns = heading.map((cell) => cell.match(/^(.*?)\s*(?:\[(.*)\])?$/).slice(1));
  columns.forEach(([name], at) => {
    if (![...known, "name"].includes(name) || columns.findIndex(([other]) => other === name) < at) {
      refuse(t("The heading `{0}` is unknown or repeated. Use: {1}.", name, ["name", ...known].join(", ")));
    }
  });
  if (!lines.length || lines.some((line) => line.length !== heading.length)) {
    refuse(t("Each line under the heading needs {0} cells.", heading.length));
  }
  makeRoom(bench, index, lines.length);
  bench.splice(index, 0, bench.size(index), lines.length);
  lines.forEach((line, at) => line.forEach((cell, column) => {
    const [name, unit] = columns[column];
    if (cell) bench.case[index][at][name] = unit && name !== "name" ? `${cell} ${unit}` : cell;
  }));
}
