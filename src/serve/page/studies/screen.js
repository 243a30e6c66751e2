// One study: where it stands, live while it runs, and its runs to explore.

import { address, get, link, poll } from "../api.js";
import { h, render } from "../dom.js";
import { count, figure } from "../format.js";
import { busy, card, table } from "../widgets.js";
import { curves } from "./curve.js";
import { Explorer } from "./explorer.js";
import { failureList, findings, pauseFor, progress, statusBadge, valueText } from "./standing.js";

/** @import {Summary} from "./standing.js" */

/** @type {import("../api.js").Screen} */
export async function showStudy(main, { study, tab }, signal) {
  /** @type {Summary} */
  let summary = await get("study", { study });
  const [head, body] = [h("div", { class: "heading" }), h("div", { class: "stack" })];
  const explorer = tab === "runs" ? new Explorer(study) : null;

  function draw() {
    const { files, strategy, target } = summary;
    const file = (/** @type {string} */ name) => address("api/study/file", { study, name });
    const tabLink = (/** @type {string} */ text, /** @type {boolean} */ isOfRuns) =>
      h("a", { href: link("study", isOfRuns ? { study, tab: "runs" } : { study }), "aria-current": isOfRuns === Boolean(explorer) && "page" }, text);
    render(
      head,
      h("h1", {}, study || summary.name, h("small", { class: "clipped", title: target }, [strategy, target].filter(Boolean).join(" · "))),
      statusBadge(summary),
      h("nav", { class: "segments", "aria-label": "Views of the study" }, tabLink("Overview", false), tabLink("Explore", true)),
      ["best.yaml", "runs.csv"].map((name) => files.includes(name) && h("a", { class: "button", href: file(name), download: name }, name)),
      files.includes("report.html") && h("a", { class: "button", href: file("report.html"), target: "_blank", rel: "noopener" }, "Report"),
    );
    if (explorer) explorer.hearOf(summary.runs, summary.status);
    else render(body, overview(summary));
  }

  main.replaceChildren(h("div", { class: explorer ? "page wide filling" : "page" }, head, body));
  draw();
  if (explorer) {
    body.append(busy("Reading the runs"));
    await explorer.load();
    body.replaceWith(explorer.element);
  }
  const look = async () => {
    summary = await get("study", { study });
    draw();
  };
  poll(signal, () => pauseFor([summary]), look);
}

/** @param {Summary} summary */
function overview(summary) {
  const { status, leaders, parameters, leadCurve, survivorCurve, failures, runs } = summary;
  const isFinished = status === "finished";
  const leader = (/** @type {Summary["leaders"][0]} */ it) => [it.name, count(it.runs), figure(it.arpd), count(it.failures)];
  const hasDefaults = parameters.some((it) => it.default !== null);
  const parameter = (/** @type {Summary["parameters"][0]} */ it) => [it.name, valueText(it.best), ...(hasDefaults ? [valueText(it.default)] : [])];
  const plots = [
    leadCurve.length > 0 && card("The leader's ARPD", curves([{ name: "ARPD", points: leadCurve, until: runs }], "ARPD (%)")),
    survivorCurve.length > 0 && card("Survivors", curves([{ name: "Survivors", points: survivorCurve, until: runs }], "configurations")),
  ];
  return [
    card(null, isFinished && findings(summary), progress(summary)),
    plots.some(Boolean) && h("div", { class: "sides" }, plots),
    leaders.length > 0 &&
      h(
        "div",
        { class: "sides" },
        parameters.length > 0 &&
          card(
            `${isFinished ? "The winner" : "Best so far"}: ${leaders[0].name}`,
            h("div", { class: "scroll parameters" }, table(["Parameter", "Value", ...(hasDefaults ? ["Default"] : [])], parameters.map(parameter), [false, true, true])),
          ),
        card(
          "Leading configurations",
          table(["Configuration", "Runs", "ARPD (%)", "Failures"], leaders.map(leader), [false, true, true, true]),
          h("p", { class: "muted" }, "Those that lasted longest come first. ARPD is the mean percentage by which a configuration's runs lie above each instance's best."),
        ),
      ),
    failures.length > 0 && card("Failed runs", failureList(summary)),
  ];
}
