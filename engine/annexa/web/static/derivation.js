// The worked calculation of one number, in a dialog.

import { attempt } from "./api.js";
import { button, h } from "./dom.js";
import { sheet } from "./sheet.js";
import { t } from "./words.js";

export function openDerivation(bench, name, cell) {
  const page = sheet(), messages = h("div", { role: "status" });
  const unit = cell.value === null ? "" : bench.quantities.get(name).unit_label;
  const title = `${name}${cell.label && ` (${cell.label})`} = ${cell.text} ${unit}`;
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() },
    h("div", { class: "bar" }, h("h2", { class: "grow" }, title), button(t("Close"), () => dialog.close())),
    h("div", { class: "content", tabindex: 0 }, messages, page.element));
  document.querySelector("main").append(dialog);
  dialog.showModal();
  const at = Object.entries(cell.members).map(([index, member]) => `${index}=${member}`);
  attempt(messages, async () => page.set((await bench.call("/explain", bench.body({ get: [name], at }))).html));
}
