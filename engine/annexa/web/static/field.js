// The controls of one input, at the top of the case or in one member's row.

import { errorsOf } from "./api.js";
import { button, fill, h, remark, select } from "./dom.js";
import { isRow } from "./members.js";
import { cellsOf, pasteCells } from "./paste.js";
import { decimal, folded, t } from "./words.js";

const MOST_CELLS = 144;
let serial = 0;

const asText = (value) => (typeof value === "number" ? decimal(value) : String(value ?? ""));
const isGiven = (value) => [value].flat(Infinity).some((cell) => cell != null);
const valueAt = (value, position) => position.reduce((part, at) => (Array.isArray(part) ? part[at] : part), value);
const positions = ([size, ...rest]) => size === undefined ? [[]] :
  Array.from({ length: size }, (_, at) => positions(rest).map((tail) => [at, ...tail])).flat();
const nest = ([size, ...rest], leaf, start = []) => size === undefined ? leaf(start) :
  Array.from({ length: size }, (_, at) => nest(rest, leaf, [...start, at]));

// A list of the current members, by their places. A name that is none of them stays in it, as pasted.
function memberList(bench, { member_of: index }, value, attributes) {
  const options = bench.case[index].map((_, at) => [at, ""]), stray = value == null || isRow(value) ? [] : [["stray", `${value}`]];
  const list = select([["", "—"], ...options, ...stray], isRow(value) ? bench.case[index].indexOf(value) : stray[0]?.[0] ?? "", attributes);
  return Object.assign(list, { chosen: () => (list.value === "stray" ? value : bench.case[index][list.value] ?? null) });
}

function control(bench, input, value, attributes) {
  if (input.member_of) return memberList(bench, input, value, attributes);
  const text = asText(value);
  if (input.type === "number" || input.type === "count") {
    return h("input", { value: text, autocomplete: "off", spellcheck: "false", ...attributes });
  }
  const options = input.type === "bool" ? [["true", t("yes")], ["false", t("no")]] : input.choices.map((c) => [c, input.labels.choices[c]]);
  const isOption = (word) => options.some(([key]) => key === word), { typed } = input.labels;
  const chosen = !isOption(text) && Object.hasOwn(typed, folded(text)) ? typed[folded(text)] : text;
  if (chosen && !isOption(chosen)) options.push([text, text]); // as pasted
  return select([["", "—"], ...options], chosen, attributes);
}

// `changed(true)` has the whole form drawn again.
export function field(bench, input, row, changed) {
  const home = bench.home(input), owner = home ? bench.case[home][row] : bench.case;
  const key = home ? `${home}/${row + 1}/${input.name}` : input.name;
  const axes = bench.axes(input), sizes = axes.map((index) => bench.size(index));
  const count = sizes.reduce((product, size) => product * size, 1), isGrid = axes.length > 0 && count <= MOST_CELLS;
  const id = `field-${++serial}`, messages = h("div", { id: `${id}-errors`, class: "messages" });
  const shared = { "aria-describedby": `${id}-facts ${id}-errors` };
  const store = (value) => (isGiven(value) ? (owner[input.name] = value) : delete owner[input.name]);
  const typed = ({ target }) => (target.chosen ? target.chosen() : target.value.trim() || null);

  function grid() {
    const cells = positions(sizes).map((position, at) => {
      const label = position.map((member, axis) => bench.label(axes[axis], member)).join(", ");
      const oninput = (event) => {
        store(nest(sizes, (other) => (`${other}` === `${position}` ? typed(event) : valueAt(owner[input.name], other) ?? null)));
        changed();
      };
      const attributes = { ...shared, name: `${key}/${at + 1}`, "aria-label": `${input.name}, ${label}`, oninput };
      return h("label", {}, h("span", {}, label), control(bench, input, valueAt(owner[input.name], position), attributes));
    });
    const copyFirst = () => {
      store(valueAt(owner[input.name], sizes.map(() => 0)));
      changed(true);
    };
    const copy = button(t("Copy the first to all"), copyFirst, { class: "link", name: `${key}/all` });
    return [h("div", { class: "cells" }, cells), copy];
  }

  // One value, or a long series: that is pasted whole, and only counted.
  function single() {
    const isList = Array.isArray(owner[input.name]), oninput = (event) => (store(typed(event)), changed(isList));
    const entry = control(bench, input, isList ? null : owner[input.name], { ...shared, id, name: key, oninput });
    const given = isList && owner[input.name].flat(Infinity).filter((cell) => cell != null).length;
    return [
      h("div", { class: "entry" }, entry, h("span", { class: "unit" }, input.unit_label)),
      axes.length > 0 && h("small", { class: "wide" },
        isList ? t("{0} of {1} values are given.", given, count) : t("One value for all, or paste {0} values.", count),
        " ", isList && button(t("Clear"), () => (store(null), changed(true)), { class: "link" })),
    ];
  }

  // A browser would join the cells with a space, and `1 200` is a number too.
  function onpaste(event) {
    const cells = cellsOf(event.clipboardData.getData("text/plain"));
    if (cells.flat().length < 2) return;
    event.preventDefault();
    try {
      pasteCells(bench, input, row, cells);
      changed(true);
    } catch (error) {
      fill(messages, errorsOf(error).map((found) => remark(found)));
    }
  }

  const facts = [...input.labels.requires, input.default && `${t("default")} ${input.labels.default}`].filter(Boolean);
  const optional = h("span", { hidden: true }, ` · ${t("optional")}`);
  const title = [input.description || input.name, isGrid && input.unit_label ? ` [${input.unit_label}]` : ""];
  const element = h("div", { class: `field ${isGrid ? "series" : ""}`, "data-field": key, hidden: true, onpaste },
    h("div", { class: "about" },
      h(isGrid ? "span" : "label", { id: `${id}-title`, for: !isGrid && id }, title),
      h("small", { id: `${id}-facts` },
        h("a", { href: bench.link("read", input.is_link ? `index.${home}` : input.name), tabindex: -1 }, h("code", {}, input.name)),
        facts.map((fact) => ` · ${fact}`), optional)),
    isGrid ? grid() : single(), messages);
  if (isGrid) Object.assign(element, { role: "group" }).setAttribute("aria-labelledby", `${id}-title`);

  function update(status, errors, scope) {
    const counts = status === "optional" ? scope !== "needed" || isGiven(owner[input.name]) : Boolean(status);
    element.hidden = !(counts || input.is_link || scope === "all" || errors.length || element.contains(document.activeElement));
    element.dataset.status = status ?? "unused";
    fill(messages, errors.slice(0, 3).map((found) => remark(found)));
    for (const entry of element.querySelectorAll("input, select")) entry.setAttribute("aria-invalid", errors.length > 0);
    optional.hidden = status !== "asked";
  }

  function relabel(labels) {
    for (const list of input.member_of ? element.querySelectorAll("select") : []) {
      labels[input.member_of].forEach((label, at) => (list.options[at + 1].textContent = label));
    }
  }

  return { key, element, update, relabel };
}
