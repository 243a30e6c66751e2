// The main paths through the page, in Chromium and on the real server.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";

import { SMALL_FILE, SMALL_ORDERS, SMALL_PLAN, SMALL_PLANT, Scratch, drag, eventually, launchBrowser, pointAtOperation, smallPlant } from "./support.mjs";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

const press = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" }).click();
const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();
const sees = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const planIn = (scratch) => JSON.parse(scratch.read(SMALL_PLAN));

async function enter(page, label, text) {
  const field = page.getByLabel(label, { exact: true });
  await field.fill(text);
  await field.blur();
}

async function dropFile(page, name, text) {
  await sees(page, /^Drop /);
  await page.evaluate(
    ([name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [name, text],
  );
}

async function openBoard(test) {
  const scratch = await smallPlant(test);
  const address = `${(await scratch.serve()).address}#/board?orders=${SMALL_FILE}`;
  const page = await scratch.open(browser, address);
  await sees(page, "✓ saved");
  return { scratch, address, page };
}

test("an export becomes a plant and a plan, and the next one needs a drop and a click", async (t) => {
  const scratch = new Scratch(t);
  const page = await scratch.open(browser, (await scratch.serve()).address);
  const exported = "Order;Shade;Due;Saw;Drill\n1;Red;2020-03-06;30;20\n2;Blue;2020-03-06;45;25\n3;Red;2020-03-09;20;50\n";
  await dropFile(page, "orders-2020-03-05.csv", exported);
  await sees(page, "3 orders read");
  await page.getByLabel("Role of Shade").selectOption({ label: "Family" });
  await press(page, "Machines");
  await enter(page, "Names of the machines at Saw", "Old saw, New saw");
  await press(page, "Shifts and holidays");
  await press(page, "Add a shift");
  await enter(page, "End of shift 1", "15:30");
  await enter(page, "Day", "2020-03-10");
  await press(page, "Add the holiday");
  await press(page, "Changeovers");
  await page.getByRole("combobox", { name: "Changeovers" }).selectOption("table");
  await enter(page, "From Red to Blue", "40");
  // Edits that are not saved outlast a reload.
  await page.waitForFunction(() => sessionStorage.getItem("draft orders/orders-2020-03-05.csv").includes('"40"'));
  await page.reload();
  await sees(page, "for 3 machines");
  assert.equal(await page.getByRole("button", { name: "Save and plan" }).isDisabled(), true);
  await press(page, "Yes");
  await press(page, "Save and plan");
  await press(page, "Plan");
  await sees(page, "✓ saved");

  const plant = scratch.read("plant.yaml");
  for (const line of ["family: Shade", "machines: [[Old saw, New saw], 1]", '- {days: Mon-Fri, from: "06:00", to: "15:30"}', 'holidays: ["2020-03-10"]']) {
    assert.ok(plant.includes(line), `${line} in\n${plant}`);
  }
  assert.equal(scratch.read("changeovers.csv"), "\ufeff,Red,Blue\nRed,0,40\nBlue,15,0\n");
  await scratch.shoptune("check", "orders/orders-2020-03-05.csv", "plan/orders-2020-03-05.schedule.xlsx");

  await follow(page, "Orders");
  await dropFile(page, "orders-2020-03-06.csv", `${exported}4;Blue;2020-03-09;10;10\n`);
  await press(page, "Plan");
  await sees(page, "✓ saved");
  assert.equal(JSON.parse(scratch.read("plan/orders-2020-03-06.schedule.json")).operations.length, 8);
});

test("an error points at its cell, and saving keeps what the forms do not cover", async (t) => {
  const scratch = new Scratch(t);
  const plant = `${SMALL_PLANT}speeds: {Saw 2: 1.25} # the new one\n`;
  scratch.write("plant.yaml", plant);
  const rows = Array.from({ length: 20 }, (_, index) => `X${index},1,Red,Normal,2020-03-09,${index === 15 ? "soon" : 5},5\n`);
  const page = await scratch.open(browser, (await scratch.serve()).address);
  await dropFile(page, "faulty.csv", SMALL_ORDERS + rows.join(""));
  await follow(page, "Open the plant");
  await press(page, "Show the cell");
  assert.deepEqual(await page.locator("tr:has(.faulty)").locator("th, .faulty").allTextContents(), ["21", "⚠ soon"]);
  await press(page, "Goal and clock");
  await enter(page, "A day's plan starts at", "07:00");
  await press(page, "Save");
  await sees(page, "Saved plant.yaml.");
  assert.equal(scratch.read("plant.yaml"), plant.replace('start: "06:00"', 'start: "07:00"'));
});

test("an example's plan shows while it is searched for, can be stopped, and goes to the shop floor", async (t) => {
  const scratch = new Scratch(t);
  const page = await scratch.open(browser, (await scratch.serve()).address);
  await press(page, /Machine shop/);
  await page.getByLabel("Search for").selectOption("5m");
  await press(page, "Plan");
  await page.locator(".work canvas").waitFor();
  await page.reload();
  await press(page, "Stop and keep the best");
  const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Download the workbook")]);
  await download.saveAs(scratch.path(download.suggestedFilename()));
  await scratch.shoptune("check", "Machine shop/orders/2027-03-22.csv", "2027-03-22.schedule.xlsx");

  await follow(page, "Dispatch lists");
  await page.locator(".sheet").first().waitFor();
  await page.emulateMedia({ media: "print" });
  const { operations } = JSON.parse(scratch.read("Machine shop/plan/2027-03-22.schedule.json"));
  const sawed = operations.filter(({ machine }) => machine === "Saw").sort((a, b) => a.start - b.start);
  assert.deepEqual(await page.locator(".sheet").first().locator("td:nth-child(3)").allTextContents(), sawed.map(({ job }) => job));
  assert.equal(await page.locator(".top").isVisible(), false);
});

test("a drag pins an operation or shows the rule against it, undo takes it back, and another tab notices", async (t) => {
  const { scratch, address, page } = await openBoard(t);
  const [first, other] = [scratch.read(SMALL_PLAN), await scratch.open(browser, address)];
  await sees(other, "✓ saved");
  const pointed = await pointAtOperation(page, 0, 110);
  await drag(page, pointed, 0, 2 * pointed.laneHeight);
  await sees(page, `${pointed.order} cannot run on Booth at Cut.`);
  assert.equal(scratch.read(SMALL_PLAN), first);

  // The other tab's message goes after a few seconds.
  await Promise.all([sees(other, "changed in another tab"), drag(page, pointed, 150, pointed.laneHeight)]);
  await sees(page, "Saw 2 · pinned");
  const cutIn = (plan) => plan.operations.find(({ job, stage }) => job === pointed.order && stage === 1);
  assert.deepEqual(cutIn(planIn(scratch)).machines, [2]);
  assert.ok(cutIn(planIn(scratch)).start > cutIn(JSON.parse(first)).start);
  await sees(other, "pinned on Saw 2");

  await press(page, `Undo: Move ${pointed.order}`);
  await eventually(() => scratch.read(SMALL_PLAN) === first);
});

test("while a plan is running by the clock, what has begun stays where it is", async (t) => {
  const { scratch, page } = await openBoard(t);
  const begunIn = (plan) => plan.operations.filter(({ start }) => start < 90).map(({ job, stage, start }) => `${job} ${stage} ${start}`).sort();
  const begun = begunIn(planIn(scratch));
  await page.clock.setFixedTime("2020-03-06T07:30:00+01:00");
  await page.getByRole("button", { name: /^A .* late$/ }).click();
  await sees(page, "This one has begun, and stays.");
  await press(page, "Back to the late orders");
  await press(page, /^D .* late$/);
  await page.getByLabel("Start", { exact: true }).fill("2020-03-09T08:00");
  await press(page, "Pin it there");
  await sees(page, "Booth · pinned");
  assert.deepEqual([planIn(scratch).plan_state.now, begunIn(planIn(scratch))], [90, begun]);
  await press(page, "Unpin");
  await eventually(() => !planIn(scratch).plan_state.pins);
});

test("the keyboard alone finds why an order is late, and pins an operation", async (t) => {
  const { scratch, page } = await openBoard(t);
  await page.getByRole("button", { name: /^A .* late$/ }).press("Enter");
  await sees(page, "It would be late even alone in the plant, and end at 2020-03-06 08:00.");
  await page.getByLabel("Start", { exact: true }).fill("2020-03-06T06:30");
  await page.keyboard.press("Enter");
  await sees(page, "it cannot be there before 2020-03-06 07:00");
  await page.getByLabel("Start", { exact: true }).fill("2020-03-06T11:00");
  await page.keyboard.press("Enter");
  await sees(page, "Booth · pinned");
  assert.equal(planIn(scratch).operations.find(({ job, stage }) => job === "A" && stage === 2).start, 300);
  await page.locator(".work canvas").press("ArrowUp");
  assert.match(await page.locator(".work .gantt-spoken").textContent(), /Machine Cut · Saw/);
  await page.keyboard.press("Control+z");
  await eventually(() => !planIn(scratch).plan_state);
});

test("each kind of news shows before and after, and changes the plan only if it is kept", async (t) => {
  const { scratch, page } = await openBoard(t);
  const dialog = page.getByRole("dialog");
  const propose = async (kind, fields) => {
    await press(page, kind);
    for (const [label, text] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(text);
    await press(page, "Show what happens");
    await dialog.getByRole("heading", { name: "After" }).waitFor();
  };
  const keep = async (name) => {
    await press(page, "Keep the new plan");
    await sees(page, `Undo: ${name}`);
  };
  const first = scratch.read(SMALL_PLAN);
  await propose("Promise date", { Order: "N", "Like order": "A", Quantity: "1" });
  await sees(page, /^N can be promised for 2020-03-/);
  await press(page, "Discard");
  assert.equal(scratch.read(SMALL_PLAN), first);

  // D is due on Saturday, and does not fit into Friday.
  await propose("Extra shift", { From: "2020-03-07T06:00", To: "2020-03-07T12:00" });
  assert.deepEqual(await dialog.getByRole("row", { name: /^Late orders/ }).getByRole("cell").allTextContents(), ["Late orders", "2", "1", "▼ −1"]);
  await keep("Extra shift");
  await propose("Rush order", { "New order": "R", "Like order": "A", Quantity: "2", Due: "2020-03-06T07:00" });
  await sees(page, /^R ends Fri 2020-03-06 06:\d\d, on time/);
  await keep("Rush order R");
  await propose("Breakdown", { "Down since": "2020-03-06T07:00", Until: "2020-03-06T09:00" });
  await keep("Breakdown of Saw 1");

  const { now, events, added_orders } = planIn(scratch).plan_state;
  assert.deepEqual([now, added_orders.map(({ job }) => job)], [60, ["R"]]);
  assert.deepEqual(events, [{ event: "extra-shift", machines: [], from: 1440, to: 1800 }, { event: "down", machine: "Saw 1", from: 60, to: 180 }]);
  await scratch.shoptune("check", SMALL_FILE, SMALL_PLAN.replace("json", "xlsx"));
});

test("users' text stays text, on the board and in the chart's own file", async (t) => {
  const [scratch, name] = [new Scratch(t), "</script><img src=x onerror=alert(1)>"];
  scratch.write("plant.yaml", SMALL_PLANT);
  scratch.write(SMALL_FILE, SMALL_ORDERS.replace("\nA,", `\n${name},`).replaceAll("Red", "<i>Red"));
  await scratch.shoptune("solve", SMALL_FILE, "--work", "20000", "--out", "plan");
  const { address } = await scratch.serve();
  const page = await scratch.open(browser, address);
  for (const screen of ["board", "lists", "setup"]) {
    await page.goto(`${address}#/${screen}?orders=${SMALL_FILE}`);
    await page.getByRole({ board: "button", lists: "cell", setup: "cell" }[screen], { name }).first().waitFor();
    assert.equal(await page.locator("main img").count(), 0);
  }
  await page.goto(pathToFileURL(scratch.path(SMALL_PLAN.replace("json", "html"))).href);
  await page.getByLabel("Find an order").fill("onerror");
  await sees(page, `Found ${name}`);
  await page.getByLabel("A row per order").check();
  await page.locator("canvas").press("ArrowRight");
  assert.equal(await page.locator(".gantt-tip b").textContent(), name);
});

test("tuning for a plant gives a verdict in its terms, and a winner is used from then on", async (t) => {
  const scratch = new Scratch(t);
  scratch.write("plant.yaml", SMALL_PLANT);
  for (const day of [2, 3, 4, 5, 6]) scratch.write(`orders/2020-03-0${day}.csv`, SMALL_ORDERS.replace("B,10", `B,${5 * day}`).replaceAll("03-06", `03-0${day}`));
  const server = await scratch.serve();
  const page = await scratch.open(browser, `${server.address}#/tune?orders=${SMALL_FILE}`);
  // The menus' shortest times are still long for a test. And whether a real winner beats the default is not this test's to say.
  await page.route("**/api/tuning/start", (route) => route.continue({ postData: { ...route.request().postDataJSON(), time: "6s", runTime: "10ms" } }));
  await page.route("**/api/study?*", async (route) => route.fulfill({ json: { ...(await (await route.fetch()).json()), recommendsWinner: true } }));
  await page.getByLabel("2020-03-02.csv").uncheck();
  await press(page, "Start tuning");
  await page.getByRole("heading", { name: "The verdict" }).waitFor();
  assert.deepEqual(fs.readdirSync(scratch.path("runs/tuning-1/sets/test")), ["2020-03-05.json", "2020-03-06.json"]);
  assert.equal(JSON.parse(scratch.read("runs/tuning-1/summary.json")).complete, true);

  // The default mostly wins on so small a plant, and then there is nothing to compare. In this study it does not take part.
  scratch.write("study.yaml", "solver: auto\ntrain: [orders/2020-03-02.csv, orders/2020-03-03.csv]\ntest: [runs/tuning-1/sets/test]\nstrategy: factorial\nrun_budget: {cpu_ms: 2}\nparameters: {hot: [0.51, 0.52]}\n");
  await scratch.shoptune("tune", "study.yaml", "--out", "runs/tuning-2");
  await page.reload();
  await page.getByRole("row", { name: /^late orders/ }).waitFor();
  await press(page, "Use the winner from now on");
  await sees(page, "plans with tuned settings");
  assert.equal(scratch.read("best.yaml"), scratch.read("runs/tuning-2/best.yaml"));
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await follow(page, "Board");
  assert.equal(await page.getByLabel("Search for").locator("option:checked").textContent(), "2 ms, as tuned");
  await press(page, "Plan");
  await sees(page, "✓ saved");
});

test("a command's study is watched without being disturbed, explored, and set beside another", async (t) => {
  const scratch = new Scratch(t);
  // The program fails at one level. After its first runs it waits for a file, so that the study is sure to be seen running.
  const wait = 'echo >> made; while [ "$(wc -l < made)" -gt 30 ] && [ ! -e go ]; do sleep 0.1; done';
  scratch.write("cost.sh", `${wait}\n[ "$1" = 7 ] && { echo "<b>seven</b> is unlucky" >&2; exit 1; }\necho "{\\"cost\\": $(($1 + $2)), \\"size\\": $((20 - $1))}"\n`);
  const study = "command: sh cost.sh {a} {b} {seed}\nparameters: {a: [1, 2, 3, 4, 5, 6, 7, 8], b: [1, 2, 3]}\nmax_runs: 96\nseed: 1\nasync: false\n";
  scratch.write("study.yaml", `${study}strategy: factorial\n`);
  scratch.write("front.yaml", `${study}strategy: search\nobjective: [cost, size]\n`);
  const server = await scratch.serve();
  const page = await scratch.open(browser, `${server.address}#/studies`);
  await sees(page, "no studies yet");
  const watched = scratch.start("tune", "study.yaml", "--out", "watched", "--jobs", "2");
  await follow(page, "watched");
  await sees(page, "● Running");
  await sees(page, "Best so far");
  await page.locator(".failure summary").first().click();
  await sees(page, "<b>seven</b> is unlucky");
  scratch.write("go", "");
  assert.equal(await watched.ended, 0, watched.errors());
  await sees(page, "✓ Finished");
  await scratch.shoptune("tune", "study.yaml", "--out", "alone", "--jobs", "2");
  const outcome = (folder) => ["runs", "failed_runs", "winner"].map((key) => JSON.parse(scratch.read(`${folder}/summary.json`))[key]);
  assert.deepEqual(outcome("watched"), outcome("alone"));

  await follow(page, "Explore");
  await sees(page, /^24 configurations/);
  await page.getByLabel("Filter a", { exact: true }).fill("2..3");
  await sees(page, "6 of 24 configurations");
  await press(page, "cost");
  await press(page, "cost ▲");
  assert.deepEqual((await page.locator("tbody tr").first().locator("td").allTextContents()).slice(-2), ["3", "3"]);
  // The last axis is b, and this is its upper third.
  const plot = await page.locator(".parallel canvas").boundingBox();
  await drag(page, { x: plot.x + plot.width - 46, y: plot.y + 20 }, 0, plot.height / 3);
  await sees(page, "2 of 24 configurations");
  await press(page, "Runs");
  await page.getByLabel("Filter status").fill("failed");
  await sees(page, `${outcome("alone")[1]} of ${outcome("alone")[0]} runs`);

  await scratch.shoptune("tune", "front.yaml", "--out", "front", "--max-runs", "48");
  await page.goto(`${server.address}#/study?study=front&tab=runs`);
  await page.getByLabel("Filter on the front").fill("yes");
  await sees(page, new RegExp(`^${JSON.parse(scratch.read("front/summary.json")).front.length} of `));
  await follow(page, "Studies");
  for (const name of ["watched", "front"]) await page.getByLabel(`Compare ${name}`).check();
  await press(page, "Side by side");
  await sees(page, "Their best configurations");
  assert.deepEqual(await page.getByRole("row", { name: /^Strategy/ }).getByRole("cell").allTextContents(), ["Strategy", "factorial", "search"]);
});
