// The Audit view: a table of dossiers, and those of them that fail or disagree.

import { attempt } from "./api.js";
import { button, checkbox, download, fill, h, labelled, prose, remark, select, table } from "./dom.js";
import { decimal, t } from "./words.js";

const STATUS_WORDS = {
  ok: () => t("ok"), flagged: () => t("flagged"), violated: () => t("violated"), disagrees: () => t("disagrees"),
  undefined: () => t("undefined"), missing: () => t("missing"), invalid: () => t("invalid"),
};
const badge = (status) => h("span", { class: `badge ${status}` }, STATUS_WORDS[status]?.() ?? status);
const tableFile = (id) => h("input", { id, type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.parquet" });

export function auditView(bench) {
  const main = tableFile("table"), children = bench.openIndices.map((index) => [index, tableFile(`table-${index}`)]);
  const none = new Map(bench.openIndices.map((index) => [index, h("input", { id: `none-${index}`, type: "checkbox" })]));
  const [tolerance, ignore, sheet] = ["tolerance", "ignore", "sheet"].map((id) => h("input", { id }));
  const mark = select([["", t("As the table shows")], ["comma", "0,5"], ["point", "0.5"]], "");
  const common = h("input", { type: "checkbox" }), claims = h("div"), outcome = h("div", { id: "outcome" });
  const names = h("datalist", { id: "result-names" }, bench.annex.outputs.map((name) => h("option", { value: name })));
  let shownFor = null;

  const addClaim = () => claims.append(h("div", { class: "bar claim" },
    labelled(t("Column with a declared value"), h("input", { name: "claim-column" })),
    labelled(t("Result to check it against"), h("input", { name: "claim-result", list: names.id }))));

  function options() {
    const pairs = [...claims.children].map((row) => [...row.querySelectorAll("input")].map((entry) => entry.value.trim()));
    return bench.body({
      case: common.checked ? bench.body().case : {},
      claims: Object.fromEntries(pairs.filter((pair) => pair.some(Boolean)).map(([column, result]) => [column || result, result || column])),
      tolerance: tolerance.value.trim() || "0",
      ignore: ignore.value.split(";").map((name) => name.trim()).filter(Boolean),
      none: [...none].filter(([, box]) => box.checked).map(([index]) => index),
      sheet: sheet.value.trim() || null,
      decimal: mark.value || null,
    });
  }

  function send(format) {
    const body = new FormData();
    body.append("table", main.files[0]);
    for (const [index, { files }] of children.filter(([, entry]) => entry.files.length)) {
      body.append("indices", index);
      body.append("tables", files[0]);
    }
    body.append("options", JSON.stringify({ ...options(), format }));
    return bench.call("/batch", body);
  }

  function summary({ rows, statuses, causes, notes, failed }) {
    const messages = h("div", { role: "alert" }), failures = rows - (statuses.ok ?? 0);
    const save = (format) => () => attempt(messages, async () => download(await send(format), `${bench.id}-results.${format}`));
    const cell = (value) => (typeof value === "number" ? decimal(Number(value.toPrecision(10))) : prose(String(value ?? "")));
    return [
      h("div", { class: "bar" }, h("h2", { class: "grow" }, t("Dossiers: {0}", rows)),
        button(t("Download {0}", "CSV"), save("csv")), button(t("Download {0}", "Excel"), save("xlsx"), { class: "primary" })),
      messages,
      h("div", { class: "tallies" }, Object.entries(statuses).map(([status, count]) => h("div", {}, h("strong", {}, count), " ", badge(status)))),
      bench.asPrinted && remark({ severity: "warning", message: t("As printed") }),
      notes.slice(0, 20).map((note) => remark(note)),
      causes.length > 0 && [h("h3", {}, t("Causes")),
        table([t("Dossiers"), t("Status"), t("Cause")], causes.slice(0, 20).map((found) => [found.rows, badge(found.status), found.cause]))],
      failures > 0 && [h("h3", {}, t("Failed and disagreeing dossiers")),
        table(["id", t("Status"), t("Cause"), ...failed.columns.slice(3)],
          failed.rows.map(([id, status, ...rest]) => [id, badge(status), ...rest.map(cell)]))],
      failures > failed.rows.length && h("p", { class: "quiet" }, t("The first {0} of {1} are shown.", failed.rows.length, failures)),
    ];
  }

  // Each run has its own place, so an answer to earlier settings lands outside the page.
  function run(event) {
    event.preventDefault();
    const place = h("div"), messages = h("div", { role: "status" });
    fill(outcome, messages, place);
    shownFor = JSON.stringify(options());
    attempt(messages, async () => fill(place, summary(await send("json"))));
  }

  const clear = () => fill(outcome, h("p", { class: "quiet" },
    t("Choose a table with a row for each dossier, and a column for each input, such as {0}.", (bench.inputs.find((input) => input.unit_label) ?? bench.inputs[0])?.name ?? "x")));
  main.required = true;
  addClaim();
  const element = h("div", { class: "columns audit" },
    h("form", { class: "card stack", onsubmit: run, oninput: clear },
      h("h2", {}, t("Table of dossiers")), labelled(t("CSV, Excel or Parquet"), main),
      children.map(([index, entry]) => labelled(t("Rows of {0}, if there are several (optional)", bench.called(index)), entry)),
      claims, names, button(t("Check another column"), addClaim, { class: "link" }),
      labelled(t("Tolerance, such as 0.005 or 1%"), tolerance), checkbox(t("Take what a row leaves empty from the open case"), common),
      h("details", { class: "stack" }, h("summary", {}, t("More options")), labelled(t("Sheet"), sheet),
        labelled(t("Decimal mark"), mark), labelled(t("Columns to ignore, with ; between them"), ignore),
        [...none].map(([index, box]) => checkbox(t("A dossier without rows of {0} has none", bench.called(index)), box))),
      h("button", { class: "primary" }, t("Check the dossiers"))),
    h("section", { class: "card" }, outcome));
  return { element, show: () => shownFor !== JSON.stringify(options()) && clear() };
}
