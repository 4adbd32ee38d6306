// One annex and the case that is open on it: what the four views share.

import { call } from "./api.js";
import { findMembers, letGo, withNames } from "./members.js";
import { recall, remember } from "./storage.js";
import { lang } from "./words.js";

const reshaped = (values, axis, change) =>
  !Array.isArray(values) ? values : axis ? values.map((part) => reshaped(part, axis - 1, change)) : change(values);

export class Bench {
  static async open(id, rebuild) {
    const bench = new Bench();
    Object.assign(bench, { id, rebuild, case: {}, extra: [], asPrinted: false }, recall(`case/${id}`));
    // A date that selects no revision is reported at its field, on today's form.
    bench.annex = await bench.get("").catch(() => bench.call(`?lang=${lang}`));
    bench.quantities = new Map(bench.annex.quantities.map((quantity) => [quantity.name, quantity]));
    bench.inputs = bench.annex.quantities.filter((quantity) => quantity.kind === "input")
      .map((input) => ({ ...input, name: input.key })).toSorted((a, b) => b.is_link - a.is_link);
    bench.openIndices = Object.keys(bench.annex.indices).filter((name) => bench.annex.indices[name].size === null);
    bench.extra = bench.extra.filter((name) => bench.quantities.has(name));
    bench.load(bench.case);
    return bench;
  }

  call(path, body) {
    return call(`/${encodeURIComponent(this.id)}${path}`, body);
  }

  get(path) {
    const date = this.quantities?.has("date") ? "" : this.case.date ?? "";
    return this.call(`${path}?${new URLSearchParams({ lang, date })}`);
  }

  body(more) {
    const get = [...new Set([...this.annex.outputs, ...this.extra])];
    return { case: withNames(this), get, as_printed: this.asPrinted, decimal_comma: lang !== "en", lang, ...more };
  }

  link(view, target = "") {
    return `#/${[this.id, view, target].filter(Boolean).map(encodeURIComponent).join("/")}`;
  }

  load(values) {
    this.case = values;
    for (const index of this.openIndices) this.case[index] ??= [{}];
    findMembers(this);
  }

  save() {
    remember(`case/${this.id}`, { case: withNames(this), extra: this.extra, asPrinted: this.asPrinted });
  }

  // The index in whose rows an input is given, if any.
  home(input) {
    return input.index.find((index) => this.openIndices.includes(index));
  }

  // The indices along which one field of an input runs.
  axes(input) {
    return input.index.filter((index) => index !== this.home(input));
  }

  size(index) {
    return this.annex.indices[index].size ?? this.case[index].length;
  }

  label(index, at) {
    return this.annex.indices[index].labels[at] ?? this.case[index]?.[at].name ?? `${this.called(index)} ${at + 1}`;
  }

  called(index) {
    return this.annex.indices[index].label;
  }

  // Adds or removes members, also in the lists of inputs that have a second open index.
  splice(index, at, removed, added) {
    letGo(this, index, this.case[index].slice(at, at + removed), added > 0);
    this.case[index].splice(at, removed, ...Array.from({ length: added }, () => ({})));
    for (const input of this.inputs.filter((input) => this.axes(input).includes(index))) {
      const change = (list) => list.toSpliced(at, removed, ...Array(added).fill(null));
      for (const row of this.case[this.home(input)].filter((row) => input.name in row)) {
        row[input.name] = reshaped(row[input.name], this.axes(input).indexOf(index), change);
      }
    }
  }
}
