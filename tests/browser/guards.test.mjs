// What the server refuses, and what it never loses. Each test has a server of its own, and needs no browser.

import assert from "node:assert/strict";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";

import { SMALL_FILE, SMALL_ORDERS, SMALL_PLAN, SMALL_PLANT, Scratch, eventually, smallPlant } from "./support.mjs";

const orders = SMALL_FILE;

/** Unlike `fetch`, this sends the path and the headers as they are given. */
function ask(server, path, headers = {}, method = "GET") {
  const { hostname, port } = new URL(server.address);
  return new Promise((resolve, reject) => {
    http.request({ hostname, port, path, headers, method }, (response) => resolve(response.resume())).on("error", reject).end();
  });
}

const revisionOn = async (server) => (await server.call("board", { orders })).answer.revision;

async function pin(server, job, machine, start) {
  return server.call("board/pin", {}, { orders, revision: await revisionOn(server), change: "Move", pin: { job, operation: 1, machine, start } });
}

test("it listens on loopback, and every request needs the secret of this very server", async (t) => {
  const scratch = new Scratch(t);
  const [server, other] = [await scratch.serve(), await scratch.serve()];
  const { hostname, port, pathname } = new URL(server.address);
  assert.equal(hostname, "127.0.0.1");
  if (fs.existsSync("/proc/net/tcp")) {
    // Linux lists a socket as its address and port in hexadecimal, its peer's, and 0A if it listens.
    const listening = new RegExp(`(\\w+):${Number(port).toString(16).padStart(4, "0")} 0+:0000 0A`, "i");
    assert.equal(listening.exec(fs.readFileSync("/proc/net/tcp", "utf8"))[1], "0100007F");
  }
  for (const route of ["", "main.js", "api/folder"]) {
    assert.equal((await ask(server, pathname + route)).statusCode, 200);
    for (const prefix of ["/", "//", new URL(other.address).pathname, `${pathname.slice(0, -2)}/`]) {
      assert.equal((await ask(server, prefix + route)).statusCode, 403, prefix + route);
    }
  }
});

test("a foreign Host or Origin is refused, though it has the secret", async (t) => {
  const scratch = new Scratch(t);
  const server = await scratch.serve();
  const { host, port, pathname } = new URL(server.address);
  const openExample = async (headers) => (await ask(server, `${pathname}api/example?name=Machine+shop`, headers, "POST")).statusCode;
  const foreign = [{ host: `example.test:${port}` }, { host: "127.0.0.1:1" }, { origin: "http://example.test" }, { origin: "null" }, { origin: "http://127.0.0.1:1" }];
  for (const headers of foreign) assert.equal(await openExample(headers), 403, JSON.stringify(headers));
  assert.deepEqual(fs.readdirSync(scratch.folder), []);
  for (const own of [host, `localhost:${port}`]) assert.equal(await openExample({ host: own, origin: `http://${own}` }), 200);
});

test("no path leads out of the folder, by dots, by a link or by the plant file", async (t) => {
  const scratch = new Scratch(t);
  const outside = { "plant.yaml": SMALL_PLANT, "out/secret.csv": SMALL_ORDERS, "out/table.csv": ",Red,Blue\nRed,0,1\nBlue,1,0\n", "out/report.html": "private" };
  for (const [name, content] of Object.entries(outside)) scratch.write(name, content);
  for (const name of ["in/own.csv", "in/a/own.csv", "in/b/own.csv", "in/c/own.csv"]) scratch.write(name, SMALL_ORDERS);
  for (const plant of ["a", "b"]) scratch.write(`in/${plant}/plant.yaml`, SMALL_PLANT);
  const links = { "in/linked.csv": "out/secret.csv", "in/linked": "out", "in/a/plan": "out", "in/c/plant.yaml": "out/new.yaml", "in/b/table.csv": "out/table.csv" };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(scratch.path(target), scratch.path(name));
  const server = await scratch.serve("in");

  for (const name of ["../out/secret.csv", scratch.path("out/secret.csv"), "linked.csv", "linked/secret.csv", "a/own.csv", "c/own.csv"]) {
    for (const route of ["setup", "board"]) assert.equal((await server.call(route, { orders: name })).status, 403, name);
  }
  for (const folder of ["linked", "../out"]) {
    assert.equal((await server.call("upload", { plant: folder, name: "new.csv" }, Buffer.from(SMALL_ORDERS))).status, 403);
    assert.equal((await server.call("study/file", { study: folder, name: "report.html" })).status, 403);
  }
  assert.equal((await ask(server, `${new URL(server.address).pathname}../../plant.yaml`)).statusCode, 404);
  const listed = (await server.call("folder")).answer.plants.flatMap((plant) => plant.orders.map(({ file }) => file));
  assert.deepEqual(listed, ["own.csv", "b/own.csv"]);
  // The commands would take the plant file one folder up.
  assert.equal((await server.call("setup", { orders: "own.csv" })).answer.isNew, true);

  const { draft } = (await server.call("setup", { orders: "b/own.csv" })).answer;
  for (const table of ["../../out/table.csv", scratch.path("out/table.csv"), "table.csv"]) {
    const { answer } = await server.call("setup/edit", {}, { draft, settings: { setups: { table } } });
    assert.match(answer.problem.message, /the served folder does not have it/);
    assert.equal(answer.changeovers, null);
  }
  assert.equal((await server.call("upload", { plant: "", name: "../../out/new.csv" }, Buffer.from(SMALL_ORDERS))).answer.orders, "orders/-..-out-new.csv");
  assert.deepEqual(fs.readdirSync(scratch.path("out")), ["report.html", "secret.csv", "table.csv"]);
});

test("the page cannot name a command, bring a study file or use a program's settings", async (t) => {
  const scratch = await smallPlant(t);
  scratch.write("theirs/best.yaml", "version: 1\nsolver: external\nparameters: {heat: 1}\n");
  const server = await scratch.serve();
  const tuning = { plant: "", days: [{ file: orders }, { file: orders }], time: "1s", runTime: "10ms" };
  for (const more of [{ command: "touch ran" }, { study: "study.yaml" }, { solver: "ga" }, { time: "1s\ncommand: touch ran" }]) {
    assert.equal((await server.call("tuning/start", {}, { ...tuning, ...more })).status, 400);
  }
  assert.equal((await server.call("upload", { plant: "", name: "study.yaml" }, Buffer.from("command: touch ran"))).status, 400);
  assert.match((await server.call("tuning/use", {}, { plant: "", study: "theirs" })).answer.problem.message, /external program/);
  assert.deepEqual(fs.readdirSync(scratch.folder), ["orders", "plan", "plant.yaml", "theirs"]);
});

test("an upload has the limit that the page states, and replaces no file", async (t) => {
  const server = await new Scratch(t).serve();
  const upload = (name, content) => server.call("upload", { plant: "", name }, Buffer.from(content));
  const { status, answer } = await upload("huge.csv", Buffer.alloc((await server.call("folder")).answer.uploadLimit + 1));
  assert.deepEqual([status, answer.problem.message], [413, "the upload is larger than 64 MB, which is the limit"]);
  const names = [];
  for (const content of ["Monday", "Tuesday", "Monday"]) names.push((await upload("export.csv", content)).answer.orders);
  assert.deepEqual(names, ["orders/export.csv", "orders/export (2).csv", "orders/export.csv"]);
});

test("the page may run its own scripts alone, and a file of the folder none", async (t) => {
  const scratch = await smallPlant(t);
  scratch.write("study/report.html", "<script>alert(location)</script>");
  const server = await scratch.serve();
  const headersOf = async (route) => (await ask(server, new URL(server.address).pathname + route)).headers;
  assert.match((await headersOf(""))["content-security-policy"], /^default-src 'none'; script-src 'self'; style-src 'self';/);
  assert.match((await headersOf("api/study/file?study=study&name=report.html"))["content-security-policy"], /^sandbox; default-src 'none'/);
  assert.equal((await headersOf(`api/board/file?orders=${orders}&kind=html`))["content-disposition"], "attachment");
});

test("a change that is meant for an older plan or plant is refused, and saves nothing", async (t) => {
  const scratch = await smallPlant(t);
  const server = await scratch.serve();
  const revision = await revisionOn(server);
  const { proposal } = (await server.call("board/propose", {}, { orders, revision, down: "Saw 1" })).answer;
  assert.equal((await pin(server, "D", 1, 60)).status, 200);
  const saved = scratch.read(SMALL_PLAN);
  const outdated = { "board/pin": { change: "" }, "board/undo": {}, "board/search": { basis: "afresh" }, "board/keep": { proposal, change: "" } };
  for (const [route, more] of Object.entries(outdated)) assert.equal((await server.call(route, {}, { orders, revision, ...more })).status, 409, route);
  assert.equal(scratch.read(SMALL_PLAN), saved);

  const { draft } = (await server.call("setup", { orders })).answer;
  const save = async (remark) => (await server.call("setup/save", {}, { ...draft, text: draft.text + remark })).status;
  assert.deepEqual([await save("# first\n"), await save("# second\n")], [200, 409]);
  assert.equal(scratch.read("plant.yaml"), `${SMALL_PLANT}# first\n`);
});

test("a killed server loses neither the plan nor its undo, and the commands go on from its pins and orders", async (t) => {
  const scratch = await smallPlant(t);
  const first = await scratch.serve();
  const revision = await revisionOn(first);
  const addedOrder = { job: "R", like: "B", quantity: 5, due: "2020-03-06T09:00", rush: true };
  const { proposal } = (await first.call("board/propose", {}, { orders, revision, addedOrder })).answer;
  await first.call("board/keep", {}, { orders, revision, proposal, change: "Rush" });
  const withRush = scratch.read(SMALL_PLAN);
  assert.equal((await pin(first, "D", 1, 200)).status, 200);
  await first.kill("SIGKILL");

  const second = await scratch.serve();
  assert.deepEqual((await second.call("board", { orders })).answer.view.pins, [{ job: "D", operation: 1 }]);
  assert.equal((await second.call("board/file", { orders, kind: "xlsx" })).status, 200);
  for (const plan of [SMALL_PLAN, SMALL_PLAN.replace("json", "xlsx")]) {
    await scratch.shoptune("check", orders, plan);
    const { operations } = JSON.parse(await scratch.shoptune("solve", orders, "--from", plan, "--free", "--work", "100000", "--json"));
    const cutOf = (job) => operations.find((it) => it.job === job && it.stage === 1);
    assert.deepEqual([cutOf("D").start, cutOf("D").machines, cutOf("R").end - cutOf("R").start], [200, [2], 45]);
  }
  await second.call("board/undo", {}, { orders, revision: await revisionOn(second) });
  assert.equal(scratch.read(SMALL_PLAN), withRush);
});

test("a breakdown removes a pin on its machine, and an export that has an added order takes its place", async (t) => {
  const scratch = await smallPlant(t);
  const server = await scratch.serve();
  await pin(server, "D", 1, 200);
  const revision = await revisionOn(server);
  const { answer } = await server.call("board/propose", {}, { orders, revision, down: "Saw 2", addedOrder: { job: "R", like: "B" } });
  assert.deepEqual(answer.view.pins, []);
  assert.ok(answer.notes.some(({ text }) => text === "the pin of D at Cut can no longer be kept, and is removed"), JSON.stringify(answer.notes));
  await server.call("board/keep", {}, { orders, revision, proposal: answer.proposal, change: "" });
  scratch.write("next.csv", `${SMALL_ORDERS}R,1,Blue,Rush,2020-03-06 13:00,9,9\n`);
  const next = JSON.parse(await scratch.shoptune("solve", "next.csv", "--from", SMALL_PLAN, "--work", "100000", "--json"));
  assert.deepEqual([next.operations.filter(({ job }) => job === "R").length, next.plan_state.added_orders], [2, undefined]);
});

test("the start that is offered is the plant's own, and a plant without a unit gets none", async (t) => {
  const scratch = new Scratch(t);
  scratch.write("dated/plant.yaml", SMALL_PLANT.replace('start: "06:00"', "start: 2020-03-05 07:00"));
  scratch.write("dated/export.csv", SMALL_ORDERS);
  scratch.write("plain/plant.yaml", "problem: hybrid-flow-shop\nstages: [Cut]\nfactories: [{name: Main, machines: [1]}]\ncolumns: {job: Order}\n");
  scratch.write("plain/export.csv", "Order,Cut\nA,3\nB,4\n");
  const server = await scratch.serve();
  for (const [plant, start] of [["dated", "2020-03-05 07:00"], ["plain", null]]) {
    const query = { orders: `${plant}/export.csv` };
    assert.deepEqual([(await server.call("setup", query)).answer.problem, (await server.call("board", query)).answer.unplanned.start], [null, start]);
  }
});

test("a server that is stopped during a search saves the best plan so far", async (t) => {
  const scratch = new Scratch(t);
  const server = await scratch.serve();
  const { orders } = (await server.call("example", { name: "Cabinet works" }, null)).answer;
  await server.call("board/search", {}, { orders, revision: "", basis: "afresh", time: "10m" });
  await eventually(async () => (await server.call("board", { orders })).answer.plansFound > 0);
  assert.equal(await server.kill("SIGINT"), 0);
  await scratch.shoptune("check", orders, "Cabinet works/plan/2027-03-25.schedule.xlsx");
});
