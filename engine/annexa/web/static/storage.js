// Keeps work in this browser, so that a reload loses none.

// Each tab keeps a case of its own, and a new tab starts from the newest.
const placesFor = (key) => (key.startsWith("case/") ? [sessionStorage, localStorage] : [localStorage]);

export function recall(key) {
  try {
    return JSON.parse(placesFor(key).map((place) => place.getItem(`annexa/${key}`)).find(Boolean) ?? null);
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    for (const place of placesFor(key)) place.setItem(`annexa/${key}`, JSON.stringify(value));
  } catch {
    dispatchEvent(new Event("unsaved"));
  }
}
