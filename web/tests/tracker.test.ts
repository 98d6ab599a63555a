// The tests of this file are the steps of one visit to examples/tracker, and run in order.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import {
  assertValidSchema,
  buildClientSchema,
  buildSchema,
  introspectionFromSchema,
  lexicographicSortSchema,
  printSchema,
} from "graphql";
import type { Page } from "playwright-core";
import { startBrowser } from "./support/browser.ts";
import { fits, press, shows, startExample, submit } from "./support/examples.ts";
import { startGateway } from "./support/gateway.ts";
import { GraphiQL } from "./support/graphiql.ts";
import { repository } from "./support/processes.ts";
import { servedSchema } from "./support/schema.ts";

const folder = join(repository, "examples/tracker");
const gateway = await startGateway("--sql", join(folder, "schema.sql"), "--protect", join(folder, "rowgate.yaml"));
const [app, stopApp] = await startExample("tracker", { VITE_GATEWAY: new URL(gateway.url).origin });
const browser = await startBrowser();
after(async () => {
  await browser.close();
  await Promise.all([stopApp(), gateway.stop()]);
});

async function open(name: string): Promise<Page> {
  const page = await browser.context.newPage();
  await page.goto(app.href);
  await page.getByRole("link", { name }).click();
  return page;
}

const [alice, bob] = [await open("Alice"), await open("Bob")];
const launch = (page: Page) => page.getByRole("region", { name: "Website launch" });
const column = (page: Page, name: string) => launch(page).getByRole("list", { name }).locator("li > span");
const projects = (page: Page) => page.getByRole("heading", { level: 2 });

test("graphql-js finds the generated schema valid, and the same as `gateway schema` prints", async () => {
  const served = await servedSchema(gateway.url);
  assertValidSchema(served);
  const printed = introspectionFromSchema(buildSchema(gateway.run("schema")), { descriptions: false });
  const sorted = (schema: typeof served) => printSchema(lexicographicSortSchema(schema));
  assert.equal(sorted(buildClientSchema(printed)), sorted(served));
});

test("GraphQL Code Generator makes the example's committed types from the served schema", async () => {
  await assert.doesNotReject(
    promisify(execFile)(join(folder, "node_modules/.bin/graphql-codegen"), ["--check"], {
      cwd: folder,
      env: { ...process.env, SCHEMA: gateway.url },
    }),
    "If the types are only stale, run `npm run generate` there, beside `make example-tracker`.",
  );
});

test("each user starts with their own project, and a new one is private", async () => {
  await shows(projects(bob), /^Garden$/);
  await submit(alice, "New project", "Taxes <b>2027</b>");
  await shows(projects(alice), /^Taxes <b>2027<\/b>\|Website launch$/);
});

test("a shared project appears by itself, and its reader's change is refused", async () => {
  await launch(alice).getByLabel("Permission").selectOption("can view");
  await submit(launch(alice), "Share with…", "bob");
  await shows(projects(bob), /^Garden\|Website launch$/);
  await bob.getByLabel("Status of Take product photos").selectOption("Doing");
  await shows(launch(bob).getByRole("alert"), /needs WRITE permission/);
  await fits(bob, "tracker");
});

test("a writer's changes reach the other window", async () => {
  await submit(launch(alice), "Share with…", "bob");
  await shows(launch(bob).getByRole("list", { name: "Shared with" }), /Bob can edit/);
  await bob.getByLabel("Status of Take product photos").selectOption("Doing");
  await submit(launch(bob), "New task", "Celebrate");
  await press(bob, "Remove Tell our customers");
  await shows(column(alice, "Doing"), /^Write the first page\|Take product photos$/);
  await shows(column(alice, "To do"), /^Celebrate$/);

  await press(launch(alice), "Remove Bob");
  await shows(projects(bob), /^Garden$/);
  assert.deepEqual(browser.errors, []);
});

test("GraphiQL opens on the tables, and answers for each user", async () => {
  const tab = new GraphiQL(await browser.context.newPage());
  await tab.page.goto(gateway.page);
  assert.match(await tab.read("operation"), /^query Projects/m);
  assert.equal((await tab.run()).data.projects.totalCount, 2);
  await tab.user("Bob").check();
  assert.deepEqual((await tab.run()).data.projects.nodes, [
    { id: 2, name: "Garden", owner: "bob", tasks: { totalCount: 1 }, sharing: { permission: "OWNER" } },
  ]);
  assert.equal(await tab.complaints(), "");
});
