// MathML has no links of its own in most browsers.
document.addEventListener("click", (event) => {
  const symbol = event.target.closest("[data-link]");
  if (symbol) location.hash = symbol.dataset.link;
});
