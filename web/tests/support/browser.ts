import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type BrowserContext, type BrowserContextOptions, chromium } from "playwright-core";
import { patienceMs } from "./processes.ts";

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "Install Chromium, or set CHROMIUM to its path.");
  return found;
}

export interface Browser {
  /** Its pages are tabs of one window: they share local storage, not session storage. */
  context: BrowserContext;
  /** Every origin that a page, a worker or a socket has asked for. */
  origins: Set<string>;
  /** Uncaught errors and console errors, which include whatever the page's policy blocked. */
  errors: string[];
  close(): Promise<void>;
}

export async function startBrowser(options: BrowserContextOptions = {}): Promise<Browser> {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    // No name resolves, so the browser is offline even on a machine that is not.
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const context = await browser.newContext({
    viewport: { width: 1280, height: 760 },
    locale: "en-US",
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(patienceMs);

  const origins = new Set<string>();
  const errors: string[] = [];
  const note = (url: string) => /^(http|ws)/.test(url) && origins.add(new URL(url.replace(/^ws/, "http")).origin);
  context.on("request", (request) => note(request.url()));
  context.on("page", (page) => page.on("websocket", (socket) => note(socket.url())));
  context.on("weberror", (error) => errors.push(String(error.error())));
  context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  return { context, origins, errors, close: () => browser.close() };
}
