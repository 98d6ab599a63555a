// The tests of this file are the steps of one visit, and run in order.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startBrowser } from "./support/browser.ts";
import { startGateway } from "./support/gateway.ts";
import { GraphiQL } from "./support/graphiql.ts";
import { eventually } from "./support/processes.ts";

const gateway = await startGateway();
const browser = await startBrowser();
after(async () => {
  await browser.close();
  await gateway.stop();
});

const tab = new GraphiQL(await browser.context.newPage());
await tab.page.goto(gateway.page);

const nothing = { items: { nodes: [] }, itemCount: 0 };
const launchPlan = {
  items: { nodes: [{ value: "Launch plan", permission: "READ", createdBy: { name: "Alice" } }] },
  itemCount: 1,
};
const nameOf = ({ name }: { name: string }) => name;
let itemId = "";

test("a step opened too early leads back to the one that it needs", async () => {
  await tab.click("Bob sees it");
  await tab.click("First run “Create an item”");
  assert.ok(await tab.user("Alice").isChecked());
});

test("Alice creates an item and shares it: Bob sees it, Carol and anonymous callers do not", async () => {
  const { createItem } = await tab.runAs("Alice");
  assert.equal(createItem.permission, "OWNER");
  itemId = createItem.id;
  assert.equal((await tab.nextAs("Alice")).shareItem.shares.nodes.length, 2);
  assert.deepEqual(await tab.nextAs("Bob"), launchPlan);
  assert.deepEqual(await tab.nextAs("Carol"), nothing);

  await tab.user("Bob").check();
  assert.deepEqual((await tab.run()).data, launchPlan);
  await tab.user("Anonymous").check();
  assert.equal(await tab.read("response"), "");
  assert.deepEqual((await tab.run()).data, nothing);
});

test("a share lasts until its time, which the user may edit", async () => {
  await tab.nextAs("Alice");
  assert.deepEqual(await tab.nextAs("Carol"), launchPlan);

  await tab.click("Share for one minute");
  // On a busy machine the time may pass before the request is sent.
  await eventually(async () => {
    await tab.write("variables", JSON.stringify({ itemId, until: new Date(Date.now() + 3000) }));
    await tab.runAs("Alice");
  });
  await tab.click("Next step");
  await eventually(async () => assert.deepEqual(await tab.runAs("Carol"), nothing));
});

test("Carol reaches the item through nested groups, and is told so", async () => {
  await tab.nextAs("Alice");
  await tab.nextAs("Alice");
  const [path, ...others] = (await tab.nextAs("Carol")).item.access;
  assert.deepEqual(path.via.map(nameOf), ["Design", "Company"]);
  assert.deepEqual(others, []);
});

test("an invitation lets Carol edit, and the history says that she did", async () => {
  const { shareItem } = await tab.nextAs("Alice");
  assert.match(JSON.stringify(shareItem), /"__typename":"Invitation","name":"carol@example.com"/);
  assert.deepEqual((await tab.nextAs("Carol")).updateItem, {
    value: "Launch plan v2",
    version: 2,
    permission: "WRITE",
  });

  const entries = (await tab.nextAs("Alice")).item.history.nodes;
  assert.deepEqual(entries[0], { action: "UPDATED", actor: { name: "Carol" }, grantee: null });
  assert.ok(entries.some(({ action }: { action: string }) => action === "CREATED"));
});

test("Bob's tab hears what Alice does in hers, and each tab keeps its user", async () => {
  await tab.click("Next step");
  await tab.click("Run as Bob");
  const [opened] = await Promise.all([
    browser.context.waitForEvent("page"),
    tab.page.getByRole("link", { name: "Open Alice's tab" }).click(),
  ]);
  const second = new GraphiQL(opened);
  const lastEvent = async () => JSON.parse(await tab.read("response")).data.itemEvents;

  await eventually(async () => {
    await second.runAs("Alice");
    const { type, id, item } = await lastEvent();
    assert.deepEqual([type, id], ["CHANGED", itemId]);
    assert.match(item.value, /^Launch plan of \d/);
  });
  await second.nextAs("Alice");
  await eventually(async () => assert.deepEqual(await lastEvent(), { type: "REMOVED", id: itemId, item: null }));

  await second.page.close();
  await tab.page.reload();
  assert.ok(await tab.user("Bob").isChecked());
});

const values = ({ nodes }: { nodes: { value: string }[] }) => nodes.map(({ value }) => value);
const tasks = ["Write the copy", "Pick a font", "Test on phones"];
let taskId = "";

test("Alice shares a project with its tasks, and Bob adds one", async () => {
  await tab.click("Make a project");
  await tab.runAs("Alice");
  taskId = (await tab.nextAs("Alice")).createItems[0].id;
  await tab.nextAs("Alice");
  const { createItem } = await tab.nextAs("Bob");
  assert.equal(createItem.permission, "WRITE");
  assert.deepEqual(values(createItem.parent.children), tasks);
});

test("a link opens the project to someone who is not signed in", async () => {
  await tab.click("Open the link");
  await tab.click("First run “Make a link”");
  const { secret } = (await tab.runAs("Alice")).createShareLink;
  const { viewer, shareLink } = await tab.nextAs("Anonymous");
  assert.deepEqual(JSON.parse(await tab.read("request-headers")), { "Rowgate-Link": secret });
  assert.deepEqual([viewer, shareLink.permission, shareLink.target.value], [null, "READ", "Website"]);
  assert.deepEqual(values(shareLink.target.children), tasks);

  await tab.write("request-headers", "");
  await eventually(async () => assert.deepEqual((await tab.run()).data, { viewer: null, shareLink: null }));
  await eventually(async () => assert.ok((await tab.runAs("Anonymous")).shareLink));
});

test("Alice moves a task out, and Bob's subscription says that it is gone", async () => {
  await tab.click("Next step");
  assert.equal(await tab.read("request-headers"), "");
  await tab.click("Run as Bob");
  const [opened] = await Promise.all([
    browser.context.waitForEvent("page"),
    tab.page.getByRole("link", { name: "Open Alice's tab" }).click(),
  ]);
  const second = new GraphiQL(opened);
  await eventually(async () => {
    const metrics = await fetch(new URL("/metrics", gateway.page));
    assert.match(await metrics.text(), /^rowgate_subscriptions 1$/m);
  });

  assert.deepEqual((await second.runAs("Alice")).moveItems, [{ value: tasks[0], parent: null }]);
  await eventually(async () =>
    assert.deepEqual((await tab.answer()).data.itemEvents, { type: "REMOVED", id: taskId, item: null }),
  );
  await second.page.close();
  await tab.click("Stop listening");
});

test("the editors' workers and fonts load", async () => {
  await tab.write("operation", "query Mine { itemCount noSuchField }");
  await tab.write("variables", "{ broken }");
  await eventually(async () => assert.match(await tab.complaints(), /Cannot query field "noSuchField"/));
  await eventually(async () => assert.match(await tab.complaints(), /Property keys must be doublequoted/));
  const fonts = await tab.page.evaluate(() =>
    [...document.fonts].filter(({ status }) => status === "loaded").map(({ family }) => family),
  );
  assert.match(fonts.sort().join(), /Fira Code.*Roboto/);
});

test("opening a step keeps the user's own query", async () => {
  await tab.click("Create an item");
  await tab.page.getByRole("button", { name: "Mine", exact: true }).click();
  assert.equal(await tab.read("operation"), "query Mine { itemCount noSuchField }");
});

test("markup in an item is shown as text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  await tab.write("operation", `mutation { createItem(input: {value: "${markup}"}) { value } }`);
  await tab.write("variables", "");
  assert.equal((await tab.run()).data.createItem.value, markup);
  assert.equal(await tab.page.locator("img").count(), 0);
});

test("the whole visit asked nothing of another origin, and raised no error", () => {
  assert.deepEqual([...browser.origins], [new URL(gateway.page).origin]);
  assert.deepEqual(browser.errors, []);
});

test("without demo users there is no tour or switch, and the Headers editor signs in", async (t) => {
  const plain = await startGateway("--no-demo");
  t.after(() => plain.stop());
  const user = plain.newUser("--name", "Demo");
  const visitor = new GraphiQL(await browser.context.newPage());
  await visitor.page.goto(plain.page);

  await visitor.read("response");
  assert.equal((await visitor.run()).data.viewer, null);
  await visitor.write("request-headers", JSON.stringify(user.headers));
  assert.equal((await visitor.run()).data.viewer.name, "Demo");
  assert.equal(
    await visitor.page
      .getByText("Demo user")
      .or(visitor.page.getByRole("navigation", { name: "Tour" }))
      .count(),
    0,
  );
});
