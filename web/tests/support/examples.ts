import assert from "node:assert/strict";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { eventually, freeAddress, repository, startServer } from "./processes.ts";

/** Serves an example's page, and returns its address and a function that stops it. */
export async function startExample(name: string, env: Record<string, string>): Promise<[URL, () => Promise<void>]> {
  const [app, cwd] = [await freeAddress(), join(repository, "examples", name)];
  const flags = ["--host", app.hostname, "--port", app.port];
  return [
    app,
    await startServer(join(cwd, "node_modules/.bin/vite"), flags, app, { cwd, env: { ...process.env, ...env } }),
  ];
}

export async function press(within: Page | Locator, name: string): Promise<void> {
  // A tab in the background draws slowly, and a click waits for two frames.
  await ("page" in within ? within.page() : within).bringToFront();
  await within.getByRole("button", { name, exact: true }).click();
}

/** Waits until a list's texts, joined by bars, match. */
export function shows(list: Locator, texts: RegExp): Promise<void> {
  return eventually(async () => assert.match((await list.allInnerTexts()).join("|").replace(/\s+/g, " "), texts));
}

/** Fills a form's text box, and waits until the form has emptied it. */
export async function submit(within: Page | Locator, label: string, text: string): Promise<void> {
  const input = within.getByLabel(label, { exact: true });
  await input.fill(text);
  await input.press("Enter");
  await eventually(async () => assert.equal(await input.inputValue(), ""));
}

/** Requires that a page fits a phone's width and a desktop's. With SCREENSHOTS set to a folder, it keeps a picture of each. */
export async function fits(page: Page, name: string): Promise<void> {
  for (const width of [375, 1280]) {
    await page.setViewportSize({ width, height: 760 });
    const overflowing = await page.evaluate(() =>
      [document.documentElement, ...document.querySelectorAll("dialog")].filter(
        (box) => box.scrollWidth > box.clientWidth,
      ),
    );
    assert.equal(overflowing.length, 0, `${name} scrolls sideways at ${width} pixels`);
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}.png`) });
  }
}
