// The results of the open case, and all that a reader of them should know.

import { chart } from "./chart.js";
import { openDerivation } from "./derivation.js";
import { button, h, prose, remark, symbol, table } from "./dom.js";
import { t } from "./words.js";

const STATUS_WORDS = { met: () => t("met"), violated: () => t("violated"), "not assessed": () => t("not assessed") };
const withUnit = (quantity) => [symbol(quantity), quantity.unit_label && ` [${quantity.unit_label}]`];

function number(bench, { name }, cell) {
  return button(cell.text, () => openDerivation(bench, name, cell), {
    class: `number ${cell.value === null ? "undefined" : ""}`, "data-result": name, title: t("Show the derivation"),
    "aria-label": `${name} ${cell.label}: ${cell.text}`,
  });
}

function single(bench, result) {
  const { quantity } = result;
  return h("div", { class: "result" },
    h("span", { class: "about" }, symbol(quantity), " ", h("span", { class: "quiet" }, quantity.description)),
    result.missing ? h("span", { class: "quiet" }, t("needs input")) : number(bench, result, result.cells[0]),
    h("span", { class: "unit" }, quantity.unit_label));
}

function series(bench, results) {
  const [{ quantity: { index }, cells, count }] = results;
  const isCharted = ({ quantity }) => `${index}` === "month" && ["number", "count"].includes(quantity.type);
  const caption = ({ quantity }) => [withUnit(quantity), " ", h("span", { class: "quiet" }, quantity.description)];
  return h("div", { class: "series" },
    h("div", { class: "charts" }, results.map((result) => isCharted(result)
      ? h("figure", {}, h("figcaption", {}, caption(result)),
        chart(result.quantity.description || result.name, result.cells, (cell) => openDerivation(bench, result.name, cell)))
      : h("p", {}, caption(result)))),
    table(["", ...results.map(({ quantity }) => withUnit(quantity))],
      cells.map((cell, at) => [cell.label, ...results.map((result) => number(bench, result, result.cells[at]))])),
    count > cells.length && h("p", { class: "quiet" }, t("The first {0} of {1} are shown.", cells.length, count)));
}

function condition({ status, description, name, ref, reason, missing }, listed) {
  return h("li", {}, h("span", { class: `badge ${status.replace(" ", "-")}` }, STATUS_WORDS[status]()),
    h("span", {}, description || name, ref && ` (${ref})`,
      reason && h("small", {}, missing.length ? [t("Not given:"), listed(missing)] : reason)));
}

function note({ code, ref, name, message, affects }) {
  if (code !== "erratum") return remark({ severity: "note", message });
  return h("details", { class: "remark warning" },
    h("summary", {}, t("Erratum in {0}: it bears on {1}", ref || name, affects.join(", "))), prose(message));
}

export function resultBlocks(bench, answer, reveal) {
  const member = (_, index, number) => `${bench.annex.indices[index]?.label ?? index} ${number}: `;
  const jump = (key) => button(key.replace(/^([^/]+)\/(\d+)\//, member), () => reveal(key), { class: "link" });
  const listed = (keys) => keys.slice(0, 12).map((key) => [" ", jump(key)]).concat(keys.length > 12 ? " …" : "");
  if (answer.errors.length) {
    const keys = [...new Set(answer.errors.map((error) => error.field).filter(Boolean))];
    return [
      keys.length > 0 && remark({ message: t("No results until this is mended:") }, listed(keys)),
      answer.errors.filter((error) => !error.field).slice(0, 20).map((error) => remark(error)),
    ];
  }
  const results = answer.results.map((result) => ({ ...result, quantity: bench.quantities.get(result.name) }));
  const isSingle = (result) => result.missing || !result.quantity.index.length;
  const groups = Map.groupBy(results.filter((result) => !isSingle(result)), ({ quantity }) => `${quantity.index}`);
  const missing = Object.keys(answer.fields).filter((key) => answer.fields[key] === "missing").sort();
  const violated = answer.conditions.filter(({ status }) => status === "violated");
  return [
    missing.length > 0 && remark({ severity: "note", message: t("Still needed:") }, listed(missing)),
    violated.map(({ description, name }) => remark({ message: `${t("A condition is violated:")} ${description || name}` })),
    [...answer.findings, ...answer.undefined].map((found) => remark({ message: found.message + (found.ref ? ` (${found.ref})` : "") })),
    answer.notes.map(note),
    results.filter(isSingle).map((result) => single(bench, result)),
    [...groups.values()].map((group) => series(bench, group)),
    answer.conditions.length > 0 && [h("h3", {}, t("Conditions")), h("ul", { class: "conditions" }, answer.conditions.map((found) => condition(found, listed)))],
    h("p", { class: "quiet revision" }, `${t("Revision:")} ${answer.revision_label}`),
  ];
}
