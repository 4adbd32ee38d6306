// Searches ENTRIES, which index.js lists as [address, title, other words].
const box = document.getElementById("search");
const found = document.getElementById("found");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

box.addEventListener("input", () => {
  const words = folded(box.value).split(/\s+/).filter(Boolean);
  const hits = ENTRIES.filter(([, title, more]) => words.every((word) => folded(`${title} ${more}`).includes(word)));
  const exact = ([, title]) => Number(!folded(title).startsWith(`${words[0]} `));
  found.replaceChildren();
  if (!words.length) return;
  for (const [address, title] of hits.sort((a, b) => exact(a) - exact(b)).slice(0, 30)) {
    const link = Object.assign(document.createElement("a"), { href: address, textContent: title });
    found.appendChild(document.createElement("li")).append(link);
  }
  if (!hits.length) found.textContent = box.dataset.nothing;
});
