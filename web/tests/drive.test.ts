// The tests of this file are the steps of one visit to examples/sharing, and run in order.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { startBrowser } from "./support/browser.ts";
import { fits, press, shows, startExample, submit } from "./support/examples.ts";
import { startGateway } from "./support/gateway.ts";

const gateway = await startGateway();
const [app, stopApp] = await startExample("sharing", {
  GATEWAY_JWT_SECRET: gateway.secret,
  VITE_GATEWAY_URL: gateway.url,
});
const browser = await startBrowser();
after(async () => {
  await browser.close();
  await Promise.all([stopApp(), gateway.stop()]);
});

const entry = (page: Page, text: string) => page.locator(".entries > li", { hasText: text });
const names = (page: Page) => page.locator(".entries .grow > p:first-child");
const crumbs = (page: Page) => page.getByRole("navigation", { name: "Breadcrumbs" }).getByRole("link");
const dialog = (page: Page) => page.getByRole("dialog");
const view = (page: Page, name: string) => page.getByRole("navigation", { name: "Views" }).getByText(name).click();

async function open(address: string, name?: string): Promise<Page> {
  const page = await browser.context.newPage();
  page.on("dialog", (question) => question.accept());
  await page.goto(address);
  if (name) await press(page, name);
  await page.getByText("Live", { exact: true }).waitFor();
  return page;
}

async function save(page: Page, text: string): Promise<void> {
  await dialog(page).getByLabel("Text").fill(text);
  await press(dialog(page), "Save");
  await dialog(page).waitFor({ state: "detached" });
}

async function create(page: Page, kind: "folder" | "note", text: string): Promise<void> {
  await press(page, `New ${kind}`);
  await save(page, text);
}

async function enter(page: Page, folder: string): Promise<void> {
  await entry(page, folder).getByRole("link").click();
  await shows(crumbs(page), new RegExp(`${folder}$`));
}

async function choose(page: Page, text: string, action: string): Promise<void> {
  await press(page, `More for ${text}`);
  await press(entry(page, text), action);
}

const alice = await open(app.href, "Alice");
const bob = await open(app.href, "Bob");
const plan = "Plan <b>launch</b>";

test("folders come first, and notes sort, page both ways and are searched", async () => {
  for (const number of [10, 1, 2, 3, 4, 5, 6, 7, 8]) await create(alice, "note", `Note ${number}`);
  await create(alice, "folder", "Work");
  await shows(names(alice), /^Work\|Note 1\|Note 2\|.*\|Note 8$/);
  await press(alice, "Next");
  await shows(names(alice), /^Note 10$/);
  await press(alice, "Previous");
  await shows(names(alice), /^Work\|Note 1\|/);
  await alice.getByLabel("Sort by").selectOption("Name, Z to A");
  await shows(names(alice), /^Work\|Note 10\|Note 8\|/);
  await alice.getByLabel("Sort by").selectOption("Name, A to Z");
  await alice.getByLabel("Search").fill("note 3");
  await shows(names(alice), /^Note 3$/);
  await alice.getByLabel("Search").clear();
  await shows(bob.locator(".empty"), /Nothing here yet/);
});

test("a shared folder appears in Bob's window by itself, with all that comes into it", async () => {
  await view(bob, "Shared with me");
  await press(entry(alice, "Work"), "Share");
  await alice.getByLabel("Permission").selectOption("Can edit");
  await alice.getByLabel("Expiry").selectOption("For an hour");
  await submit(alice, "Share with", "bob");
  await shows(dialog(alice).getByRole("listitem"), /Bob until [^|]* Can edit/);
  await press(alice, "Done");

  await enter(bob, "Work");
  await enter(alice, "Work");
  await create(alice, "folder", "Launch");
  await enter(alice, "Launch");
  await create(alice, "note", plan);
  await enter(bob, "Launch");
  await shows(crumbs(bob), /^Shared with me\|Work\|Launch$/);
  await shows(names(bob), /^Plan <b>launch<\/b>$/);
});

test("the dialog shows where inherited access comes from", async () => {
  await press(entry(alice, plan), "Share");
  await submit(alice, "Share with", "carol");
  await shows(dialog(alice).getByRole("region", { name: "From Work" }), /Bob until .* Can edit/);
  await fits(alice, "drive-sharing");
  await press(entry(bob, plan), "Why me?");
  await shows(dialog(bob).getByRole("listitem"), /^You from the folder “Work” until .* Can edit$/);
  await press(bob, "Done");
});

test("Bob's edit reaches the history that Alice has open", async () => {
  await alice.getByRole("tab", { name: "History" }).click();
  await choose(bob, plan, "Edit");
  await save(bob, "Launch plan");
  await shows(dialog(alice).getByRole("listitem"), /^Bob edited it.*Alice shared it with Carol.*Alice created it/);
  await press(alice, "Done");
});

test("a move changes who has a note, and a refused one is shown in the gateway's words", async () => {
  await view(alice, "My drive");
  await choose(alice, "Note 1", "Move");
  await press(dialog(alice), "Work");
  await fits(alice, "drive-move");
  await press(dialog(alice), "Launch");
  await press(alice, "Move here");
  await shows(names(bob), /^Launch plan\|Note 1$/);
  await press(bob, "More for Note 1");
  await fits(bob, "drive-folder");

  await press(entry(bob, "Note 1"), "Move");
  await press(dialog(bob), "Top");
  await press(bob, "Move here");
  await shows(dialog(bob).getByRole("alert"), /OWNER/);
  await press(bob, "Cancel");
  await fits(alice, "drive");
});

test("a link opens a folder for a visitor, live, until it is removed", async () => {
  await press(entry(alice, "Work"), "Share");
  await press(alice, "Create a link");
  const visitor = await open(await alice.getByLabel("Link", { exact: true }).inputValue());
  await fits(alice, "drive-link");
  await enter(visitor, "Launch");
  await shows(crumbs(visitor), /^Work\|Launch$/);
  await choose(bob, "Note 1", "Delete");
  await shows(names(visitor), /^Launch plan$/);
  assert.equal(await visitor.getByRole("button").count(), 0);
  await fits(visitor, "drive-visitor");

  await press(dialog(alice), "Remove Anyone with the link");
  await shows(visitor.locator(".empty"), /This link has ended/);
});

test("taking the share back empties Bob's window", async () => {
  await press(dialog(alice), "Remove Alice");
  await shows(dialog(alice).getByRole("alert"), /owner/i);
  await press(dialog(alice), "Remove Bob");
  await shows(bob.locator(".empty"), /no longer shared with you/);
  await press(alice, "Done");
  await view(bob, "Shared with me");
});

test("a group within a group gives access, and both users can see why", async () => {
  await view(alice, "Groups");
  await submit(alice, "New group", "Design");
  await submit(alice, "New group", "Company");
  await submit(alice, "Add to Design", "bob");
  await submit(alice, "Add to Company", "Design");
  await fits(alice, "drive-groups");
  await view(alice, "My drive");
  await press(entry(alice, "Note 2"), "Share");
  await submit(alice, "Share with", "Company");

  await press(entry(bob, "Note 2"), "Why me?");
  await shows(dialog(bob).getByRole("listitem"), /^You → Design → Company Can view$/);
  await alice.getByRole("tab", { name: "Who sees it" }).click();
  await shows(dialog(alice).getByRole("listitem"), /^Bob → Design → Company Can view$/);
});

test("an invitation waits until its address signs in", async () => {
  await alice.getByRole("tab", { name: "Shared with" }).click();
  await submit(alice, "Share with", "dana@example.com");
  await shows(dialog(alice).getByRole("listitem"), /dana@example.com invited/);

  const dana = await open(app.href, "Dana");
  await view(dana, "Shared with me");
  await shows(names(dana), /^Note 2$/);
});

test("leaving the group takes the note away, under Bob's open dialog", async () => {
  await press(alice, "Done");
  await view(alice, "Groups");
  await press(alice.getByRole("region", { name: "Design" }), "Remove Bob");
  await shows(dialog(bob), /no longer shared with you/);
});

test("the app spoke to its own origin and the gateway's, and raised no error", () => {
  assert.deepEqual(browser.origins, new Set([app.origin, new URL(gateway.url).origin]));
  assert.deepEqual(browser.errors, []);
});
