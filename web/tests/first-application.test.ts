import assert from "node:assert/strict";
import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { startBrowser } from "./support/browser.ts";
import { shows, submit } from "./support/examples.ts";
import { startGateway } from "./support/gateway.ts";
import { freeAddress, repository, startServer, temporaryFolder } from "./support/processes.ts";

test("the page of the first guide shows Bob what Alice shares, by itself", async (t) => {
  const guide = await readFile(join(repository, "docs/guides/first-application.md"), "utf8");
  const block = (start: string) => guide.split(/```\w*\n/).find((code) => code.startsWith(start)) ?? assert.fail(start);
  const [cwd, app] = [await temporaryFolder(), await freeAddress()];
  t.after(() => rm(cwd, { recursive: true }));
  const save = (name: string, text: string) => writeFile(join(cwd, name), text).then(() => join(cwd, name));

  const gateway = await startGateway(
    ...["--sql", await save("schema.sql", block("-- schema.sql"))],
    ...["--protect", await save("rowgate.yaml", block("# rowgate.yaml"))],
  );
  t.after(() => gateway.stop());
  await save("index.html", block("<!-- index.html").replace("http://127.0.0.1:8080", new URL(gateway.url).origin));
  const serving = block("python3").trim().replace("5173", app.port).split(" ");
  t.after(await startServer("python3", serving.slice(1), app, { cwd }));
  const browser = await startBrowser();
  t.after(() => browser.close());

  const [alice, bob] = [await browser.context.newPage(), await browser.context.newPage()];
  await Promise.all([alice.waitForRequest(/graphql/), alice.goto(`${app}?alice`), bob.goto(`${app}?bob`)]);
  await submit(alice, "New list", "<b>Picnic</b>");
  await shows(bob.getByRole("listitem"), /^<b>Picnic<\/b> \(0\)$/);
});
