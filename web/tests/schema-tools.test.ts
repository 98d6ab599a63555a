import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { CriticalityLevel, diff } from "@graphql-inspector/core";
import { assertValidSchema, buildSchema, printSchema } from "graphql";
import { startGateway } from "./support/gateway.ts";
import { repository, temporaryFolder } from "./support/processes.ts";
import { servedSchema, snapshotFile } from "./support/schema.ts";

const run = promisify(execFile);

const gateway = await startGateway();
after(() => gateway.stop());

const served = printSchema(await servedSchema(gateway.url));

async function breakingChanges(schema: string): Promise<string[]> {
  const changes = await diff(buildSchema(await readFile(snapshotFile, "utf8")), buildSchema(schema));
  return changes
    .filter(({ criticality }) => criticality.level === CriticalityLevel.Breaking)
    .map(({ message }) => message);
}

test("graphql-js finds the served schema valid", async () => {
  assertValidSchema(await servedSchema(gateway.url));
});

test("GraphQL Inspector finds no breaking change since the snapshot", async () => {
  assert.deepEqual(await breakingChanges(served), [], "If clients may break, run `make schema-snapshot`.");
});

for (const [change, before, now, reported] of [
  ["a removed field", "  isPublic: Boolean!\n", "", /isPublic.*removed/],
  ["a field that may now be null", "  version: Int!", "  version: Int", /Item\.version.*changed type/],
  ["a new required argument", "item(id: ID!)", "item(id: ID!, reason: String!)", /reason.*added/],
] as const) {
  test(`GraphQL Inspector fails on ${change}`, async () => {
    assert.match((await breakingChanges(served.replace(before, now))).join("\n"), reported);
  });
}

test("GraphQL Code Generator makes the example's committed types from the served schema", async () => {
  const example = join(repository, "examples/sharing");
  await assert.doesNotReject(
    run(join(example, "node_modules/.bin/graphql-codegen"), ["--check"], {
      cwd: example,
      env: { ...process.env, SCHEMA: gateway.url },
    }),
    "If the types are only stale, run `make web-generate`.",
  );
});

test("the Relay compiler accepts connections, refetching by id, mutations and subscriptions", async (t) => {
  const folder = await temporaryFolder();
  t.after(() => rm(folder, { recursive: true }));
  const documents = [
    `fragment app_items on Query @refetchable(queryName: "appItemsQuery")
       @argumentDefinitions(first: {type: "Int"}, after: {type: "String"}, last: {type: "Int"}, before: {type: "String"}) {
       items(first: $first, after: $after, last: $last, before: $before) @connection(key: "app_items") { edges { node { ...app_item } } }
     }`,
    `fragment app_item on Item @refetchable(queryName: "appItemQuery") { value createdAt shares { nodes { grantee { name } } } }`,
    "mutation appShareMutation($id: ID!, $with: Grantee!) { shareItem(itemId: $id, with: $with) { ...app_item } }",
    "subscription appSubscription { itemEvents { type item { ...app_item } } }",
  ];
  const config = { src: ".", schema: "schema.graphql", language: "typescript" };
  await writeFile(join(folder, "schema.graphql"), served);
  await writeFile(join(folder, "app.ts"), documents.map((text) => `graphql\`${text}\`;`).join("\n"));
  await writeFile(join(folder, "relay.config.json"), JSON.stringify(config));

  await run(join(repository, "web/node_modules/.bin/relay-compiler"), ["--noWatchman"], { cwd: folder });

  assert.deepEqual(
    (await readdir(join(folder, "__generated__"))).sort(),
    ["appItemQuery", "appItemsQuery", "appShareMutation", "appSubscription", "app_item", "app_items"].map(
      (name) => `${name}.graphql.ts`,
    ),
  );
});
