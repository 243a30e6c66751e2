// A server of its own for each test, in a scratch folder, and Chromium to drive its page.
// SHOPTUNE names another binary than target/debug/shoptune, and CHROMIUM another browser than the one on the PATH.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { chromium } from "playwright-core";

export const repository = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
export const BINARY = path.resolve(process.env.SHOPTUNE ?? repository("target/debug/shoptune"));
/** In milliseconds. Nothing is timed by it; it only ends the wait of a test that has failed. */
const PATIENCE = 60_000;

/** Cleans up in the reverse order, so that a folder outlives the processes in it. */
export class Scratch {
  folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "shoptune-")));
  #cleanUps = [() => fs.rmSync(this.folder, { recursive: true, force: true })];

  /** `test` is Node's, or anything with its `after`. */
  constructor(test) {
    test.after(async () => {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    });
  }

  path(name) {
    return path.join(this.folder, name);
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  write(name, content) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
  }

  /** Runs a command, and returns its standard output. */
  async shoptune(...words) {
    return (await promisify(execFile)(BINARY, words, { cwd: this.folder, maxBuffer: 1 << 28 })).stdout;
  }

  /** Starts a command. `ended` gives its exit status. */
  start(...words) {
    const child = spawn(BINARY, words, { cwd: this.folder, stdio: ["ignore", "pipe", "pipe"] });
    const ended = once(child, "exit").then(([status]) => status);
    let errors = "";
    child.stderr.on("data", (text) => (errors += text));
    const kill = (signal) => {
      child.kill(signal);
      return ended;
    };
    this.#cleanUps.push(() => kill("SIGKILL"));
    return { child, ended, kill, errors: () => errors };
  }

  async serve(folder = ".") {
    const started = this.start("serve", folder, "--no-open");
    const printed = once(readline.createInterface(started.child.stdout), "line").then(([line]) => line);
    const address = await Promise.race([printed, started.ended.then(() => null)]);
    assert.ok(address, started.errors());
    const call = async (route, query = {}, body = undefined) => {
      const options = body === undefined ? {} : { method: "POST", body: Buffer.isBuffer(body) ? body : JSON.stringify(body) };
      const response = await fetch(`${address}api/${route}?${new URLSearchParams(query)}`, options);
      return { status: response.status, answer: await response.json().catch(() => null) };
    };
    return { ...started, address, call };
  }

  /** A tab of 1280 by 720. An error in it, or a breach of the content security policy, fails the test. */
  async open(browser, address) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, locale: "en-GB" });
    const faults = [];
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => message.type() === "error" && !message.text().startsWith("Failed to load resource") && faults.push(message.text()));
    this.#cleanUps.unshift(() => assert.deepEqual(faults, []));
    this.#cleanUps.push(() => page.close());
    await page.goto(address);
    return page;
  }
}

export function launchBrowser() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  assert.ok(executablePath, "there is no chromium on the PATH; install it, or name a browser in CHROMIUM");
  const quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return chromium.launch({ executablePath, args: quiet });
}

/** Waits until `look` gives something, and returns that. */
export async function eventually(look) {
  for (const deadline = Date.now() + PATIENCE; ; await sleep(100)) {
    const found = await look();
    if (found) return found;
    assert.ok(Date.now() < deadline, `never came true: ${look}`);
  }
}

/** Points at an operation in a lane of the board, from so many pixels into the chart on. Returns where, and its order. */
export async function pointAtOperation(page, row, from) {
  const chart = await page.locator(".work canvas").boundingBox();
  const lanes = await page.evaluate(async () => {
    const state = await (await fetch(`api/board?${location.hash.split("?")[1]}`)).json();
    return state.view.chart.lanes.length;
  });
  // As chart.js lays the lanes out.
  const laneHeight = Math.max(26, Math.min(Math.floor((chart.height - 40) / lanes), 40));
  const y = chart.y + 40 + (row + 0.5) * laneHeight;
  for (let x = chart.x + from; x < chart.x + chart.width; x += 5) {
    await page.mouse.move(x, y);
    const tip = page.locator(".work .gantt-tip");
    if (await tip.isVisible()) return { x, y, laneHeight, order: await tip.locator("b").textContent() };
  }
  assert.fail(`lane ${row} has no operation there`);
}

export async function drag(page, { x, y }, across, down) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + across, y + down, { steps: 3 });
  await page.mouse.up();
}

/** A plant so small that its searches end at once. A is due too early to be on time. */
export const SMALL_PLANT = `# Kept by hand.
problem: hybrid-flow-shop
unit: minutes
stages: [Cut, Paint]
factories: [{name: Main, machines: [[Saw 1, Saw 2], [Booth]]}]
columns: {job: Order, quantity: Qty, family: Colour, due: Due, priority: Priority}
priorities: {Rush: 5, Normal: 1}
setups: {default: 10, machines: Paint}
timezone: Europe/Berlin
start: "06:00"
shifts: [{days: Mon-Fri, from: "06:00", to: "14:00"}]
`;

export const SMALL_ORDERS = `Order,Qty,Colour,Priority,Due,Cut,Paint
A,10,Red,Normal,2020-03-06 07:00,6,6
B,10,Blue,Normal,2020-03-06 13:00,9,9
C,20,Red,Normal,2020-03-06 14:00,6,6
D,10,Blue,Normal,2020-03-07 12:00,12,24
`;

/** A Friday that is long past, so that this computer's clock never lies within the plan. */
export const SMALL_FILE = "orders/2020-03-06.csv";
export const SMALL_PLAN = "plan/2020-03-06.schedule.json";

/** With a plan that the command has made. */
export async function smallPlant(test) {
  const scratch = new Scratch(test);
  scratch.write("plant.yaml", SMALL_PLANT);
  scratch.write(SMALL_FILE, SMALL_ORDERS);
  await scratch.shoptune("solve", SMALL_FILE, "--work", "200000", "--out", "plan");
  return scratch;
}
