// Shows a document of the engine: the one place where markup comes in, escaped by the engine's
// HTML writer. A shadow root keeps the annex's names, which are its ids, apart from the page's.

import { h } from "./dom.js";

// The engine's own spelling of a name as an id.
export const anchorOf = (name) => name.replace(/[^\w.]/gu, (sign) => `-${sign.codePointAt(0).toString(16)}-`);

export function sheet() {
  const element = h("div", { class: "sheet" }), root = element.attachShadow({ mode: "open" });
  const body = h("div", { class: "annexa" });
  const styles = ["document", "sheet"].map((name) => h("link", { rel: "stylesheet", href: `/static/${name}.css` }));
  const isStyled = Promise.all(styles.map((link) => new Promise((done) => (link.onload = link.onerror = done))));
  root.append(...styles, body);

  async function goTo(anchor) {
    await isStyled;
    const target = root.getElementById(anchor);
    if (!target) return;
    root.querySelector(".target")?.classList.remove("target");
    target.classList.add("target");
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
    target.scrollIntoView();
  }

  root.addEventListener("click", (event) => {
    const link = event.target.closest("[data-link], a[href^='#']:not(.outward)");
    if (!link) return;
    event.preventDefault();
    goTo(link.dataset.link ?? link.getAttribute("href").slice(1));
  });
  return { element, root, goTo, set: (html) => (body.innerHTML = html) };
}
