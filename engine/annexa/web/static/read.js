// The Read view: the documentation and its graph, with a way to the form from each quantity.

import { attempt } from "./api.js";
import { button, h } from "./dom.js";
import { anchorOf, sheet } from "./sheet.js";
import { t } from "./words.js";

export function readView(bench) {
  const page = sheet(), messages = h("div", { role: "status" });
  const graph = button(t("To the graph"), () => page.goTo("part.graph"));

  async function show(name) {
    page.set((await bench.get("/documentation")).html);
    graph.hidden = !page.root.getElementById("part.graph");
    for (const quantity of bench.annex.quantities) {
      const place = page.root.getElementById(anchorOf(quantity.name));
      (place?.cells?.[1] ?? place)?.append(
        h("a", { class: "outward", href: bench.link("calculate", quantity.name) },
          quantity.kind === "input" ? t("Fill in") : t("Calculate"), " →"));
    }
    if (name) page.goTo(anchorOf(name));
  }

  const element = h("section", { class: "card reading" }, h("div", { class: "bar end" }, graph), messages, page.element);
  return { element, show: (name) => attempt(messages, () => show(name)) };
}
