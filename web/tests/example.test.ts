// The tests of this file are the steps of one visit to examples/sharing, and run in order.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import type { Locator, Page } from "playwright-core";
import { startBrowser } from "./support/browser.ts";
import { startGateway } from "./support/gateway.ts";
import { eventually, freeAddress, repository, startServer } from "./support/processes.ts";

const app = await freeAddress();
const gateway = await startGateway("--cors-origin", app.origin);
const folder = join(repository, "examples/sharing");
const stopApp = await startServer(
  join(folder, "node_modules/.bin/vite"),
  ["--host", app.hostname, "--port", app.port],
  app,
  {
    cwd: folder,
    env: { ...process.env, GATEWAY_JWT_SECRET: gateway.secret, VITE_GATEWAY_URL: gateway.url },
  },
);
const browser = await startBrowser();
after(async () => {
  await browser.close();
  await Promise.all([stopApp(), gateway.stop()]);
});

const press = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true }).click();
const note = (page: Page, text: string) =>
  page.getByRole("region", { name: "Notes" }).locator(".notes > li", { hasText: text });
const dialog = (page: Page) => page.getByRole("dialog");
const shows = (list: Locator, texts: RegExp) =>
  eventually(async () => assert.match((await list.allInnerTexts()).join("|").replace(/\s+/g, " "), texts));

async function signIn(name: string): Promise<Page> {
  const page = await browser.context.newPage();
  await page.goto(app.href);
  await press(page, name);
  await page.getByText("Live", { exact: true }).waitFor();
  return page;
}

async function submit(page: Page, label: string, text: string): Promise<void> {
  const input = page.getByLabel(label, { exact: true });
  await input.fill(text);
  await input.press("Enter");
  await eventually(async () => assert.equal(await input.inputValue(), ""));
}

const alice = await signIn("Alice");
const bob = await signIn("Bob");
const plan = "Plan <b>launch</b>";

test("the list pages in both directions, and searches", async () => {
  for (let number = 1; number <= 7; number++) await submit(alice, "New note", `Note ${number}`);
  const listed = alice.locator(".notes p");

  await shows(listed, /^Note 7\|Note 6\|Note 5\|Note 4\|Note 3\|Note 2$/);
  await press(alice, "Older");
  await shows(listed, /^Note 1$/);
  await press(alice, "Newer");
  await shows(listed, /^Note 7\|.*\|Note 2$/);
  await alice.getByLabel("Search").fill("note 3");
  await shows(listed, /^Note 3$/);
  await alice.getByLabel("Search").clear();
  await shows(bob.locator(".empty"), /No notes yet/);
});

test("a share with an expiry appears in Bob's tab by itself, as text", async () => {
  await submit(alice, "New note", plan);
  await press(note(alice, plan), "Share");
  await alice.getByLabel("Permission").selectOption("Can edit");
  await alice.getByLabel("Expiry").selectOption("For an hour");
  await submit(alice, "Share with", "bob");

  await shows(dialog(alice).getByRole("listitem"), /Bob until [^|]* Can edit/);
  await shows(bob.locator(".notes p"), /^Plan <b>launch<\/b>$/);
});

test("Bob's edit reaches the history that Alice has open", async () => {
  await alice.getByRole("tab", { name: "History" }).click();
  await press(note(bob, plan), "Edit");
  await bob.getByLabel("Note", { exact: true }).fill("Launch plan");
  await press(bob, "Save");

  await shows(dialog(alice).getByRole("listitem"), /^Bob edited it.*Alice shared it with Bob.*Alice wrote the note/);
});

test("a refusal is shown in the gateway's words", async () => {
  await alice.getByRole("tab", { name: "Shared with" }).click();
  await press(dialog(alice), "Remove Alice");
  await shows(dialog(alice).getByRole("alert"), /owner/i);
});

test("taking the share back removes the note from Bob's tab", async () => {
  await press(dialog(alice), "Remove Bob");
  await shows(bob.locator(".empty"), /No notes yet/);
  await press(alice, "Done");
});

test("a group within a group gives access, and both users can see why", async () => {
  await submit(alice, "New group", "Design");
  await submit(alice, "New group", "Company");
  await submit(alice, "Add to Design", "bob");
  await submit(alice, "Add to Company", "Design");
  await press(note(alice, "Launch plan"), "Share");
  await submit(alice, "Share with", "Company");

  await press(note(bob, "Launch plan"), "Why me?");
  await shows(dialog(bob).getByRole("listitem"), /^You → Design → Company Can view$/);
  await alice.getByRole("tab", { name: "Why can they see this?" }).click();
  await shows(dialog(alice).getByRole("listitem"), /^Bob → Design → Company Can view$/);
});

test("an invitation waits until its address signs in", async () => {
  await alice.getByRole("tab", { name: "Shared with" }).click();
  await submit(alice, "Share with", "dana@example.com");
  await shows(dialog(alice).getByRole("listitem"), /dana@example.com invited/);

  await shows((await signIn("Dana")).locator(".notes p"), /^Launch plan$/);
});

test("leaving the group takes the note away, under Bob's open dialog", async () => {
  await press(alice, "Done");
  await press(alice.getByRole("region", { name: "Design" }), "Remove Bob");
  await shows(dialog(bob), /no longer shared with you/);
});

test("the app spoke to its own origin and the gateway's, and raised no error", () => {
  assert.deepEqual(browser.origins, new Set([app.origin, new URL(gateway.url).origin]));
  assert.deepEqual(browser.errors, []);
});
