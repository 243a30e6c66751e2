// Two studies side by side.

import { get, link, poll } from "../api.js";
import { h, render } from "../dom.js";
import { count, span } from "../format.js";
import { card, table } from "../widgets.js";
import { curves } from "./curve.js";
import { findings, pauseFor, statusBadge, valueText, verdictText } from "./standing.js";

/** @import {Child} from "../dom.js" */
/** @import {Summary} from "./standing.js" */

/** @type {[string, (summary: Summary) => Child][]} */
const FACTS = [
  ["State", statusBadge],
  ["Winner against default", verdictText],
  ["Target", (it) => it.target ?? "–"],
  ["Strategy", (it) => it.strategy],
  ["Budget of a run", (it) => it.runBudget ?? "–"],
  ["Instances", (it) => `${count(it.instances[0])} to train, ${count(it.instances[1])} to test`],
  ["Runs", (it) => count(it.runs)],
  ["Failed runs", (it) => count(it.failedRuns)],
  ["Configurations", (it) => count(it.configurations)],
  ["Time", (it) => span(it.seconds)],
];

/** @type {import("../api.js").Screen} */
export async function showComparison(main, { first, second }, signal) {
  const names = [first, second];
  /** @type {Summary[]} */
  let both = [];

  async function look() {
    both = await Promise.all(names.map((study) => get("study", { study })));
    const header = ["", ...names.map((study) => h("a", { href: link("study", { study }) }, study))];
    const parameter = (/** @type {string} */ name) => {
      const values = both.map(({ parameters }) => valueText(parameters.find((it) => it.name === name)?.best ?? null));
      return [values[0] === values[1] ? name : h("b", {}, `${name} ≠`), ...values];
    };
    const parameters = [...new Set(both.flatMap((it) => it.parameters.map(({ name }) => name)))];
    const series = both.map(({ leadCurve, runs }, index) => ({ name: names[index], points: leadCurve, until: runs })).filter(({ points }) => points.length);
    const caution = h("p", { class: "muted" }, "Each study measures from its own best costs, so compare the shapes and not the heights.");
    render(
      main,
      h(
        "div",
        { class: "page" },
        h("div", { class: "heading" }, h("h1", {}, "Two studies side by side")),
        h(
          "div",
          { class: "sides" },
          card("The studies", table(header, FACTS.map(([label, of]) => [label, ...both.map(of)]))),
          series.length > 0 && card("The leaders' ARPD", curves(series, "ARPD (%)"), caution),
        ),
        h("div", { class: "sides" }, both.map((summary, index) => card(names[index], findings(summary)))),
        parameters.length > 0 && card("Their best configurations", table(["Parameter", ...names], parameters.map(parameter))),
      ),
    );
  }

  await look();
  poll(signal, () => pauseFor(both), look);
}
