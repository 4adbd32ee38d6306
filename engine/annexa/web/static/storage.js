// Keeps work in this browser, so that a reload loses none.

export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`annexa/${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(`annexa/${key}`, JSON.stringify(value));
  } catch {
    dispatchEvent(new Event("unsaved"));
  }
}
