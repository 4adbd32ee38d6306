// The frame: picks the annex, the view and the language from the address.

import { call, errorsOf } from "./api.js";
import { auditView } from "./audit.js";
import { Bench } from "./bench.js";
import { calculateView } from "./calculate.js";
import { fill, h, remark, select } from "./dom.js";
import { readView } from "./read.js";
import { reviseView } from "./revise.js";
import { recall, remember } from "./storage.js";
import { LANGUAGES, lang, speak, t } from "./words.js";

const VIEWS = {
  calculate: [() => t("Calculate"), calculateView],
  read: [() => t("Read"), readView],
  revise: [() => t("Revise"), reviseView],
  audit: [() => t("Audit"), auditView],
};
const header = h("header"), warning = h("div", { role: "alert" }), main = h("main"), footer = h("footer");
let annexes = null, bench = null, views = {}, turn = 0;

function drawFrame(id, view) {
  const choices = (annexes ?? []).flatMap((annex) => [
    [annex.id, annex.title || annex.id],
    ...annex.revisions.filter((revision) => revision.draft).map(({ name }) => [name, `${name} (${t("draft")})`]),
  ]);
  if (id && !choices.some(([known]) => known === id)) choices.push([id, id]);
  const go = (annex, name) => `#/${encodeURIComponent(annex)}/${name}`;
  const focused = header.contains(document.activeElement) && document.activeElement.id;
  fill(header,
    h("span", { class: "brand" }, h("img", { src: "/static/icon.svg", alt: "" }), "Annexa"),
    select(choices, id, {
      id: "annex", "aria-label": t("Annex"), onchange: ({ target }) => (location.hash = go(target.value, view)),
    }),
    h("nav", {}, Object.entries(VIEWS).map(([name, [title]]) =>
      h("a", { id: `to-${name}`, href: go(id, name), "aria-current": name === view && "page" }, title()))),
    select(LANGUAGES, lang, {
      id: "language", "aria-label": t("Language"), onchange: ({ target }) => (speak(target.value), rebuild()),
    }));
  if (focused) document.getElementById(focused).focus();
  fill(footer, t("Our reading of the texts, without legal force. Translations are unofficial and model-written."),
    " ", h("a", { href: "/docs" }, "JSON API"));
  document.documentElement.lang = lang;
}

function rebuild() {
  annexes = bench = null;
  return route();
}

async function route() {
  const mine = ++turn;
  let id = "", view = "calculate";
  try {
    const [, named, wanted, target] = location.hash.split("/").map(decodeURIComponent);
    if (Object.hasOwn(VIEWS, wanted ?? "")) view = wanted;
    const isOpen = bench && bench.id === named;
    if (!isOpen) fill(main, h("p", { class: "quiet" }, t("Working…")));
    const listed = annexes ?? (await call(`?lang=${lang}`)).annexes;
    id = named || (listed.find((annex) => annex.id === recall("annex")) ?? listed[0]).id;
    if (mine !== turn) return;
    annexes = listed;
    drawFrame(id, view);
    const opened = isOpen ? bench : await Bench.open(id, rebuild);
    if (mine !== turn) return;
    if (!isOpen) [bench, views] = [opened, {}];
    remember("annex", id);
    if (!named) history.replaceState(null, "", bench.link(view));
    document.title = `${bench.annex.title} – Annexa`;
    views[view] ??= VIEWS[view][1](bench);
    fill(main, h("h1", { class: "unseen" }, bench.annex.title), views[view].element);
    views[view].show(target);
  } catch (error) {
    if (mine !== turn) return;
    bench = null;
    drawFrame(id, view);
    fill(main, errorsOf(error).slice(0, 20).map((found) => remark(found, found.spans?.slice(0, 1).map(
      ({ file, line }) => h("small", {}, `${file}:${line}`)))));
  }
}

addEventListener("hashchange", route);
addEventListener("unsaved", () =>
  fill(warning, remark({ message: t("This browser cannot keep your work. Download it before you reload.") })));
document.body.append(header, warning, main, footer);
route();
