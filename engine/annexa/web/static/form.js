// All fields of an annex: by section, and in a row for each member of an open index.

import { attempt } from "./api.js";
import { button, fill, h, labelled, remark } from "./dom.js";
import { field } from "./field.js";
import { findMembers, labelsOf } from "./members.js";
import { MOST_MEMBERS, cellsOf, pasteMembers } from "./paste.js";
import { t } from "./words.js";

const REPORT_FIELDS = "report-fields", LONGEST_FIELD = 1000;

export function caseForm(bench, recalculate) {
  const element = h("div", { class: "form" }), strays = h("div");
  let fields = [], listed = "", last = [{ fields: {}, errors: [] }, "needed"];

  function changed(isReshaped, focus) {
    if (isReshaped) draw(focus);
    else relabel();
    recalculate();
  }

  // The lists of members follow their names as those are typed.
  function relabel() {
    const labels = Object.fromEntries(bench.openIndices.map((index) => [index, labelsOf(bench, index)]));
    if (listed !== JSON.stringify(labels)) for (const field of fields) field.relabel?.(labels);
    listed = JSON.stringify(labels);
  }

  function add(input, row) {
    fields.push(field(bench, input, row, changed));
    return fields.at(-1).element;
  }

  function member(index, inputs, row, at) {
    const title = `${bench.called(index)} ${at + 1}`;
    const rename = ({ target }) => (target.value.trim() ? (row.name = target.value.trim()) : delete row.name, changed());
    const remove = () => (bench.splice(index, at, 1, 0), changed(true, `${index}/add`));
    return h("div", { class: "member", role: "group", "aria-label": title },
      h("div", { class: "bar" }, h("h3", {}, title),
        !bench.quantities.has("name") && h("input", {
          name: `${index}/${at + 1}/name`, value: row.name, placeholder: t("Name"),
          "aria-label": `${t("Name")}, ${title}`, oninput: rename,
        }),
        button(t("Remove"), remove, { class: "link", "aria-label": `${t("Remove")} ${title}` })),
      inputs.map((input) => add(input, at)));
  }

  function members(index) {
    const inputs = bench.inputs.filter((input) => bench.home(input) === index), messages = h("div", { role: "alert" });
    const size = bench.size(index);
    const grow = () => (bench.splice(index, size, 0, 1), changed(true, `${index}/${size + 1}/name`));
    const onpaste = (event) => {
      event.preventDefault();
      attempt(messages, () => {
        pasteMembers(bench, index, cellsOf(event.clipboardData.getData("text/plain")));
        changed(true, `${index}/add`);
      });
    };
    return h("section", { class: "card", "data-index": index },
      h("h2", {}, bench.annex.indices[index].description || bench.called(index)),
      bench.case[index].map((row, at) => member(index, inputs, row, at)),
      h("div", { class: "bar" },
        button(t("Add {0}", bench.called(index)), grow, { name: `${index}/add`, disabled: size >= MOST_MEMBERS }),
        h("input", {
          class: "grow", name: `${index}/paste`, onpaste, onbeforeinput: (event) => event.preventDefault(),
          placeholder: t("Or paste a table headed by input names"), "aria-label": `${bench.called(index)}: ${t("Or paste a table headed by input names")}`,
        })),
      messages);
  }

  function date() {
    const messages = h("div", { class: "messages" });
    const onchange = ({ target }) => (target.value.trim() ? (bench.case.date = target.value.trim()) : delete bench.case.date, changed());
    const entry = h("input", { name: "date", value: bench.case.date, placeholder: "2024-12-31", onchange });
    const place = h("section", { class: "card" }, labelled(t("Date of the dossier, which selects the revision (today's if empty)"), entry), messages);
    fields.push({ key: "date", element: place, update: (_, errors) => fill(messages, errors.map((found) => remark(found))) });
    return place;
  }

  // Those of a loaded case are shown too: unseen, they would end up in the next dossier's report.
  function reportFields() {
    const captions = new Map([["dossier", t("Dossier")], ["address", t("Address")], ["author", t("Author")], ["date", t("Date of the report")]]);
    const given = new Map(Object.entries(bench.case[REPORT_FIELDS] ?? {}));
    const entry = (name) => h("input", {
      name: `${REPORT_FIELDS}/${name}`, value: given.get(name)?.replace(/\s*\n\s*/g, ", "), maxlength: LONGEST_FIELD,
      oninput: ({ target }) => ((bench.case[REPORT_FIELDS] = Object.fromEntries(given.set(name, target.value))), bench.save()),
    });
    return h("section", { class: "card" }, h("h2", {}, t("Calculation report")), h("div", { class: "bar" },
      [...new Set([...captions.keys(), ...given.keys()])].map((name) => labelled(captions.get(name) ?? name, entry(name)))));
  }

  function draw(focus = document.activeElement?.name) {
    [fields, listed] = [[], ""];
    findMembers(bench);
    const sections = Map.groupBy(bench.inputs.filter((input) => !bench.home(input)), (input) => input.section);
    fill(element, strays,
      [...sections].map(([title, inputs]) =>
        h("section", { class: "card inputs" }, h("h2", {}, title || t("Inputs")), inputs.map((input) => add(input)))),
      bench.openIndices.map(members), !bench.quantities.has("date") && date(), reportFields());
    relabel();
    update(...last);
    if (focus) element.querySelector(`[name="${CSS.escape(focus)}"]`)?.focus();
  }

  // A value for which this revision has no field can only be removed.
  function stray(error) {
    const [name, number, index] = error.field.split("/").reverse();
    const remove = () => (delete (index ? bench.case[index][number - 1] : bench.case)[name], changed());
    return error.code === "unknown-input" ? remark(error, button(t("Remove"), remove, { class: "link" })) : remark(error);
  }

  function update(answer, scope) {
    last = [answer, scope];
    const errors = Map.groupBy(answer.errors.filter((error) => error.field), (error) => error.field);
    for (const { key, update } of fields) {
      update(Object.hasOwn(answer.fields, key) ? answer.fields[key] : null, errors.get(key) ?? [], scope);
      errors.delete(key);
    }
    fill(strays, [...errors.values()].flat().map(stray));
  }

  function reveal(key) {
    const found = fields.find((field) => field.key === key) ?? fields.find((field) => field.key.endsWith(`/${key}`));
    if (!found) return;
    found.element.hidden = false;
    found.element.querySelector("input, select")?.focus();
    found.element.scrollIntoView({ block: "center" });
  }

  draw();
  return { element, draw, update, reveal };
}
