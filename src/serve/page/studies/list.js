// The folder's studies, whoever has started them.

import { get, link, poll, problemOf } from "../api.js";
import { h, render } from "../dom.js";
import { count, sentence, span } from "../format.js";
import { busy, button, card, empty, table } from "../widgets.js";
import { statusBadge, verdictText } from "./standing.js";

/** @import {Problem} from "../api.js" */
/** @import {Summary} from "./standing.js" */

const PAUSE = 2000;

/** @type {import("../api.js").Screen} */
export async function showStudies(main, _query, signal) {
  /** @type {string[]} */
  let folders = await get("studies");
  /** @type {Map<string, Summary | Problem>} */
  const known = new Map();
  /** At most two, in the order in which they were ticked. @type {string[]} */
  let chosen = [];

  async function look() {
    // Rows keep their places, though the server has the last changed first.
    const present = /** @type {string[]} */ (await get("studies"));
    folders = [...present.filter((it) => !folders.includes(it)), ...folders.filter((it) => present.includes(it))];
    for (const study of folders) {
      if (signal.aborted) return;
      known.set(study, await get("study", { study }).catch(problemOf));
      draw();
    }
    draw();
  }

  /** @param {string} study */
  function row(study) {
    const summary = known.get(study);
    /** @param {{currentTarget: HTMLInputElement}} event */
    const onchange = ({ currentTarget }) => {
      chosen = currentTarget.checked ? [...chosen, study].slice(-2) : chosen.filter((it) => it !== study);
      draw();
    };
    const box = h("input", { type: "checkbox", checked: chosen.includes(study), onchange, "aria-label": `Compare ${study}` });
    const name = h("a", { href: link("study", { study }) }, study || "This folder");
    if (!summary) return [box, name, busy("Reading"), "", "", "", ""];
    if ("message" in summary) return [box, name, h("span", { class: "bad-text" }, "Unreadable"), sentence(summary.message), "", "", ""];
    const share = summary.status !== "finished" && summary.progress !== null && h("span", { class: "muted" }, ` ${Math.floor(100 * summary.progress)}%`);
    const target = h("span", { class: "clipped", title: summary.target }, [summary.strategy, summary.target].filter(Boolean).join(" · "));
    return [box, name, [statusBadge(summary), share], target, count(summary.runs), span(summary.seconds), verdictText(summary)];
  }

  function draw() {
    const compare = () => location.assign(link("compare", { first: chosen[0], second: chosen[1] }));
    const none = empty(
      "This folder has no studies yet",
      h("p", {}, "Start one under “Tune” once a plant has orders, or with ", h("code", {}, "shoptune tune"), " or from Python. It appears here as soon as it runs."),
    );
    const header = [h("span", { class: "unseen" }, "Compare"), "Study", "State", "Strategy and target", "Runs", "Time", "Winner against default"];
    render(
      main,
      h(
        "div",
        { class: "page studies" },
        h(
          "div",
          { class: "heading" },
          h("h1", {}, "Studies"),
          folders.length > 1 && [h("span", { class: "muted" }, chosen.length < 2 && "Tick two to compare them"), button("Side by side", compare, { disabled: chosen.length < 2 })],
        ),
        folders.length ? card(null, table(header, folders.map(row), [false, false, false, false, true, true])) : none,
      ),
    );
  }

  draw();
  await look();
  poll(signal, () => PAUSE, look);
}
