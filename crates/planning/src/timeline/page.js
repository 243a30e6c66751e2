// The chart's page in one file.

import { Gantt } from "./controls.js";
import { readPlan } from "./plan.js";

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const stored = readPlan(JSON.parse(byId("data").textContent ?? ""));

document.title = byId("title").textContent = stored.data.title;
byId("summary").textContent = stored.data.summary;
document.body.append(new Gantt(stored, { isByOrder: location.hash === "#orders" }).element);
