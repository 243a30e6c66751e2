// Values that change in steps as a study's runs go by.

import { h, svg } from "../dom.js";
import { Scale } from "./scale.js";

/** In the picture's own units. */
const BOX = { width: 520, height: 200, left: 52, right: 14, top: 22, bottom: 36 };

/**
 * The second series is dashed as well as coloured.
 * @param {{name: string, points: number[][], until: number}[]} series Each point is a number of runs and a value. @param {string} label Of the values.
 */
export function curves(series, label) {
  const points = series.flatMap((it) => it.points).filter(([, value]) => value !== null);
  const across = new Scale(0, Math.max(1, ...series.map((it) => it.until), ...points.map(([runs]) => runs)));
  const up = new Scale(Math.min(0, ...points.map(([, value]) => value)), 1.05 * Math.max(...points.map(([, value]) => value)) || 1);
  const x = (/** @type {number} */ runs) => BOX.left + across.share(runs) * (BOX.width - BOX.left - BOX.right);
  const y = (/** @type {number} */ value) => BOX.height - BOX.bottom - up.share(value) * (BOX.height - BOX.top - BOX.bottom);
  const line = (/** @type {typeof series[0]} */ own, /** @type {number} */ index) => {
    const known = own.points.filter(([, value]) => value !== null);
    const steps = known.map(([runs, value], place) => (place ? `H${x(runs)}V${y(value)}` : `M${x(runs)} ${y(value)}`));
    return known.length > 0 && svg("path", { class: `series-${index}`, d: `${steps.join("")}H${x(Math.max(own.until, known[known.length - 1][0]))}` });
  };
  const key = (/** @type {typeof series[0]} */ { name }, /** @type {number} */ index) =>
    h("span", {}, svg("svg", { width: 26, height: 8 }, svg("path", { class: `series-${index}`, d: "M0 4H26" })), ` ${name}`);
  return h(
    "div",
    { class: "curve" },
    svg(
      "svg",
      { viewBox: `0 0 ${BOX.width} ${BOX.height}`, role: "img", "aria-label": `${label} by runs` },
      up.marks(4).map(({ value, text }) => [
        svg("line", { x1: BOX.left, x2: BOX.width - BOX.right, y1: y(value), y2: y(value) }),
        svg("text", { x: BOX.left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
      ]),
      across.marks(5).map(({ value, text }) => svg("text", { x: x(value), y: BOX.height - BOX.bottom + 16, "text-anchor": "middle" }, text)),
      svg("text", { x: BOX.width - BOX.right, y: BOX.height - 3, "text-anchor": "end" }, "runs"),
      svg("text", { x: 0, y: 10 }, label),
      series.map(line),
    ),
    series.length > 1 && h("p", { class: "key" }, series.map(key)),
  );
}
