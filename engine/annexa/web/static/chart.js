// A bar for each month. An undefined month has a mark and no bar, so that it never reads as 0.

import { svg } from "./dom.js";
import { decimal } from "./words.js";

const WIDTH = 330, HEIGHT = 124, LEFT = 42, TOP = 8, BOTTOM = 106;

function ticksFor(values) {
  const low = Math.min(0, ...values), high = Math.max(0, ...values) || (low ? 0 : 1);
  const rough = high / 4 - low / 4, power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= rough);
  const first = Math.floor(low / step), count = Math.ceil(high / step) - first + 1;
  return Array.from({ length: count }, (_, at) => Number(((first + at) * step).toPrecision(6)));
}

export function chart(title, cells, open) {
  const ticks = ticksFor(cells.map((cell) => cell.value ?? 0)), band = (WIDTH - LEFT) / cells.length;
  const y = (value) => BOTTOM - ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (BOTTOM - TOP);
  const short = (tick) => decimal(String(tick).length > 6 ? tick.toExponential().replace("+", "") : tick);
  return svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    ticks.map((tick) => [
      svg("line", { x1: LEFT, x2: WIDTH, y1: y(tick), y2: y(tick), class: tick ? "" : "zero" }),
      svg("text", { x: LEFT - 5, y: y(tick) + 3, "text-anchor": "end" }, short(tick)),
    ]),
    cells.map((cell, at) => {
      const x = LEFT + (at + 0.5) * band;
      return svg("g", { onclick: () => open(cell), "text-anchor": "middle" },
        svg("title", {}, `${cell.label}: ${cell.text}`),
        cell.value === null
          ? svg("text", { x, y: y(0) - 4, class: "gap" }, "?")
          : svg("rect", { x: x - band * 0.34, width: band * 0.68, y: y(Math.max(cell.value, 0)), height: Math.abs(y(cell.value) - y(0)) }),
        svg("text", { x, y: HEIGHT - 4 }, cell.label.replace(".", "")));
    }));
}
