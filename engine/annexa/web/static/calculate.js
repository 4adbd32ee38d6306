// The Calculate view: the form beside its results.

import { attempt, latest } from "./api.js";
import { button, checkbox, download, fill, h, labelled, select } from "./dom.js";
import { caseForm } from "./form.js";
import { resultBlocks } from "./results.js";
import { lang, t } from "./words.js";

let rebuiltFor = null;

export function calculateView(bench) {
  const results = h("div", { id: "results", class: "live" }), messages = h("div", { role: "alert" });
  const undo = h("span"), status = h("span", { class: "unseen", role: "status" });
  let answer = { fields: {}, errors: [] };

  function show(newest) {
    if (newest.layout && newest.layout !== bench.annex.layout) {
      // Another revision, or an edited file: its fields and units are not those on the screen.
      if (rebuiltFor === newest.layout || !element.isConnected) {
        return fail([{ message: t("The annex has changed. Reload the page.") }]);
      }
      rebuiltFor = newest.layout;
      return bench.rebuild();
    }
    if (newest.layout) rebuiltFor = null;
    answer = newest;
    form.update(answer, scope.value);
    fill(results, resultBlocks(bench, answer, form.reveal));
    results.inert = false;
    fill(status, results.querySelector("p.remark")?.textContent ?? t("The results are up to date."));
  }

  const fail = (errors) => show({ fields: answer.fields, errors });
  const refresh = latest(results, () => bench.call("/form", bench.body()), show, fail);
  const recalculate = () => (bench.save(), (results.inert = true), refresh());
  const form = caseForm(bench, recalculate);

  function load(values, canUndo = true) {
    const before = bench.case;
    bench.load(values);
    form.draw();
    fill(undo, canUndo && button(t("Undo"), () => load(before, false), { class: "link" }));
    recalculate();
  }

  let loads = 0;
  const loadFrom = (path, body) => attempt(messages, async () => {
    const mine = ++loads, loaded = await bench.call(`${path}?lang=${lang}`, body);
    if (mine === loads) load(loaded.case);
  });
  const examples = select([["", "—"], ...bench.annex.examples.map((name) => [name, name.replaceAll("_", " ")])], "", {
    id: "example", onchange: () => examples.value && loadFrom(`/examples/${encodeURIComponent(examples.value)}`),
  });
  form.element.addEventListener("input", () => (examples.value = ""));
  const file = h("input", { id: "case-file", type: "file", accept: ".toml,.json", hidden: true, onchange() {
    const body = new FormData();
    body.append("file", file.files[0]);
    examples.value = file.value = "";
    loadFrom("/case/read", body);
  } });
  const fetchFile = (path, name, more) =>
    attempt(messages, async () => download(await bench.call(path, bench.body(more)), name));
  const scope = select(
    [["needed", t("What the results need")], ["conditions", t("Also for the conditions")], ["all", t("All inputs")]],
    "needed", { id: "scope", onchange: () => form.update(answer, scope.value) });
  const format = select([["pdf", "PDF"], ["docx", "Word"], ["html", "HTML"], ["json", t("Audit record")]], "pdf",
    { id: "report-format", "aria-label": t("Format") });
  const printed = h("input", { type: "checkbox", checked: bench.asPrinted, onchange() {
    bench.asPrinted = printed.checked;
    recalculate();
  } });

  const extras = h("div", { class: "bar" });
  function want(names) {
    bench.extra = [...new Set(names)].filter((name) => !bench.annex.outputs.includes(name));
    const others = bench.annex.quantities.filter(({ kind }) => !["input", "condition"].includes(kind));
    const picker = select([["", "—"], ...others.map(({ name, description }) => [name, `${name}  ${description}`])], "", { id: "extra" });
    const choose = (chosen) => (want(chosen), extras.querySelector("select").focus());
    fill(extras, labelled(t("Another quantity"), picker),
      button(t("Show"), () => picker.value && choose([...bench.extra, picker.value])),
      bench.extra.map((name) => button(`${name} ×`, () => choose(bench.extra.filter((other) => other !== name)),
        { "aria-label": `${t("Remove")} ${name}` })));
    recalculate();
  }

  const panel = h("section", { class: "card side", tabindex: -1, "aria-label": t("Results") },
    h("div", { class: "bar" }, h("h2", { class: "grow" }, t("Results")), checkbox(t("As printed"), printed)),
    status, results, extras);
  const element = h("div", {},
    h("div", { class: "bar tools" },
      labelled(t("Example"), examples), labelled(t("Ask for"), scope),
      button(t("New case"), () => ((examples.value = ""), load({}))), file, button(t("Load case"), () => file.click()),
      button(t("Save case"), () => fetchFile("/case/write", `${bench.id}.toml`)), undo, h("span", { class: "grow" }),
      h("span", { class: "pair" }, format,
        button(t("Download report"), () => fetchFile("/report", `${bench.id}-report.${format.value}`, { format: format.value }), { class: "primary" }))),
    messages, button(t("To the results"), () => (panel.focus(), panel.scrollIntoView()), { class: "skip primary" }),
    h("div", { class: "columns" }, form.element, panel));

  return { element, show(name) {
    const kind = bench.quantities.get(name)?.kind;
    want(kind && kind !== "input" ? [...bench.extra, name] : bench.extra);
    if (kind === "input") form.reveal(name);
    if (name) history.replaceState(null, "", bench.link("calculate"));
  } };
}
