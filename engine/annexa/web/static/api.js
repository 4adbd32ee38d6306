// Talks to the server.

import { fill, remark } from "./dom.js";
import { t } from "./words.js";

export class Refusal extends Error {
  constructor(errors) {
    super(errors[0].message);
    this.errors = errors;
  }
}

export const errorsOf = (error) => error.errors ?? [{ message: String(error) }];

export async function call(path, body) {
  const isJson = body && !(body instanceof FormData);
  const request = isJson ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body };
  const response = await fetch(`/api/annexes${path}`, { method: body ? "POST" : "GET", ...request }).catch(() => {
    throw new Refusal([{ message: t("The server does not answer. Is `annexa serve` still running?") }]);
  });
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw new Refusal(answer.errors ?? [{ message: `${response.status} ${response.statusText}` }]);
  }
  return response.headers.has("Content-Disposition") ? response.blob() : response.json();
}

// Gives a function to call on each change. One request runs at a time, the answer to an earlier
// state is dropped, and `region` is marked as out of date until the newest is shown.
export function latest(region, ask, show, fail, pause = 0) {
  let version = 0, isRunning = false;
  return async () => {
    version += 1;
    region.setAttribute("aria-busy", "true");
    if (isRunning) return;
    isRunning = true;
    let asked, deliver;
    while (asked !== version) {
      asked = version;
      await new Promise((resume) => setTimeout(resume, pause));
      if (asked !== version) continue;
      deliver = await ask().then((answer) => () => show(answer), (error) => () => fail(errorsOf(error)));
    }
    isRunning = false;
    deliver();
    region.setAttribute("aria-busy", "false");
  };
}

// Runs something that the user asked for, and says in `place` how that goes.
export async function attempt(place, action) {
  fill(place, remark({ severity: "note", message: t("Working…") }));
  try {
    await action();
    fill(place);
  } catch (error) {
    fill(place, errorsOf(error).slice(0, 20).map((found) => remark(found)));
  }
}
