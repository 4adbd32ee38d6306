// The Revise view: a draft of the formulas, kept in the browser, and what it would change.

import { attempt, latest } from "./api.js";
import { button, download, fill, h, remark, table } from "./dom.js";
import { sheet } from "./sheet.js";
import { recall, remember } from "./storage.js";
import { lang, t } from "./words.js";

const PAUSE = 200, LONG_PAUSE = 700;

export function reviseView(bench) {
  const key = `draft/${bench.id}`, messages = h("div", { role: "alert" }), numbers = h("pre", { "aria-hidden": "true" });
  const editor = h("textarea", { id: "draft", "aria-label": t("The draft"), spellcheck: "false", wrap: "off", autocapitalize: "off" });
  const [findings, effect, diffState] = ["findings", "effect", "diff"].map((id) => h("div", { id }));
  const equation = sheet(), diff = sheet();
  const typeset = h("div", { id: "typeset", class: "live" }, equation.element);
  const checked = h("div", { class: "live" }, findings);
  const compared = h("div", { class: "live" }, h("h3", {}, t("Effect on the open case")), effect,
    h("h3", {}, t("Differences")), diffState, diff.element);
  const lineAtCursor = () => editor.value.slice(0, editor.selectionStart).split("\n").length;
  const quiet = (text) => h("p", { class: "quiet" }, text);
  const remarks = (errors) => errors.slice(0, 20).map((found) => remark(found));
  let line = 0, audited = null, hasText = false;

  function goTo({ line, column, end_line, end_column }) {
    const lines = editor.value.split("\n");
    const offset = (row, place) => lines.slice(0, row - 1).reduce((sum, text) => sum + text.length + 1, place - 1);
    editor.focus();
    editor.setSelectionRange(offset(line, column), offset(end_line, end_column));
    editor.scrollTop = (line - 6) * parseFloat(getComputedStyle(editor).lineHeight);
    moved();
  }

  function finding(found) {
    const spans = found.spans.filter((span) => span.file === "draft.annex");
    return remark(found, spans.slice(0, 3).map((span) =>
      h("small", {}, button(t("Line {0}", span.line), () => goTo(span), { class: "link" }), span.label && ` ${span.label}`)));
  }

  function list(found, isAudited) {
    const notes = found.filter(({ severity }) => severity === "note"), serious = found.filter((one) => !notes.includes(one));
    fill(findings, serious.map(finding),
      notes.length > 0 && h("details", {}, h("summary", {}, t("Notes: {0}", notes.length)), notes.map(finding)),
      isAudited ? !serious.length && quiet(t("No errors or warnings.")) : quiet(t("The audit is still looking for gaps and undefined values…")));
  }

  const draft = async (path, more) => {
    const text = editor.value;
    return { text, ...(await bench.call(`/draft/${path}`, { text, lang, ...more })) };
  };
  const check = latest(checked, () => draft("check"),
    (answer) => audited !== answer.text && list(answer.findings, false), (errors) => fill(findings, remarks(errors)), PAUSE);
  const audit = latest(h("div"), () => draft("audit"),
    (answer) => ((audited = answer.text), list(answer.findings, true)), (errors) => fill(findings, remarks(errors)), LONG_PAUSE);
  const set = latest(typeset, () => draft("check", { line }), ({ html }) => equation.set(html), () => equation.set(""), PAUSE);

  function showComparison({ html, changes, effect: { errors, dropped, rows, count } }) {
    diff.set(changes.length ? html : "");
    fill(diffState, !changes.length && quiet(t("No differences.")));
    fill(effect,
      dropped.length > 0 && remark({ severity: "warning", message: t("The draft leaves out these values of the case: {0}.", dropped.join(", ")) }),
      errors.length ? [quiet(t("The open case cannot be compared:")), remarks(errors.slice(0, 3))] :
      !count ? quiet(t("No result of the open case changes.")) :
      table(["", t("Now"), t("In the draft")],
        rows.map((row) => [[h("code", {}, row.name), ` ${row.label}`], row.old ?? "—", h("strong", {}, row.new ?? "—")])),
      count > rows.length && quiet(t("The first {0} of {1} are shown.", rows.length, count)));
  }

  const compare = latest(compared, () => bench.call("/draft/diff", bench.body({ text: editor.value })), showComparison, (errors) => {
    diff.set("");
    fill(diffState);
    fill(effect, errors.some((error) => error.spans?.length) ? quiet(t("Mend the errors first.")) : remarks(errors));
  }, LONG_PAUSE);

  function moved() {
    if (line === lineAtCursor()) return;
    line = lineAtCursor();
    set();
  }

  function refresh() {
    fill(numbers, editor.value.split("\n").map((_, at) => at + 1).join("\n"));
    [line, audited] = [lineAtCursor(), null];
    for (const update of [check, set, compare, audit]) update();
  }

  async function start() {
    editor.readOnly = true;
    try {
      editor.value = recall(key) ?? (await bench.get("/draft")).text;
    } finally {
      editor.readOnly = false;
    }
    editor.setSelectionRange(0, 0);
    hasText = true;
    refresh();
  }

  editor.addEventListener("input", () => (remember(key, editor.value), refresh()));
  editor.addEventListener("scroll", () => (numbers.scrollTop = editor.scrollTop));
  for (const type of ["keyup", "click"]) editor.addEventListener(type, moved);
  // Follows the same draft in another tab, which this one would otherwise overwrite.
  addEventListener("storage", (event) => {
    if (event.key === `annexa/${key}`) element.isConnected ? attempt(messages, start) : (hasText = false);
  });
  const discard = () => confirm(t("Discard the draft?")) && (remember(key, null), attempt(messages, start));

  const element = h("div", {},
    h("div", { class: "bar tools" },
      h("span", { class: "grow quiet" }, t("The draft stays in this browser, and changes no file.")),
      button(t("Start again"), discard),
      button(t("Download draft"), () => download(editor.value, `${bench.id}-draft.annex`), { class: "primary" })),
    messages,
    h("div", { class: "columns" }, h("div", { class: "editor" }, numbers, editor),
      h("section", { class: "card side" }, h("h2", {}, t("Findings")), checked, h("h3", {}, t("At the cursor")), typeset, compared)));
  return { element, show: () => (hasText ? compare() : attempt(messages, start)) };
}
