// Builds elements. A string is always text, never markup.

function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (text, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, text);
export const labelled = (text, control) => h("label", { class: "labelled" }, h("span", {}, text), control);
export const checkbox = (text, control) => h("label", { class: "check" }, control, text);

export function select(options, value, attributes) {
  const element = h("select", attributes, options.map(([key, text]) => h("option", { value: key }, text)));
  element.value = value;
  return element;
}

export const table = (heading, rows) =>
  h("div", { class: "scroll" }, h("table", {},
    h("thead", {}, h("tr", {}, heading.map((cell) => h("th", { scope: "col" }, cell)))),
    h("tbody", {}, rows.map((cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell)))))));

// The engine's messages put names between backticks.
export const prose = (text) => (text ?? "").split("`").map((part, at) => (at % 2 ? h("code", {}, part) : part));

export const remark = (found, ...more) =>
  h("p", { class: `remark ${found.severity ?? "error"}` },
    prose(found.message), found.hint ? h("small", {}, prose(found.hint)) : null, more);

export function symbol({ symbol: { prefix, base, is_dotted, upper, lower } }) {
  const letter = h(base.length === 1 ? "i" : "span", {}, base + (is_dotted ? "\u0307" : ""));
  return h("span", { class: "symbol" }, prefix, letter, upper, lower ? h("sub", {}, lower) : null);
}

export function download(content, name) {
  const address = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
