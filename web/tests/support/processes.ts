import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdtemp } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const repository = join(import.meta.dirname, "../../..");

/** Generous, since a busy machine is slow. No test waits this long when it passes. */
export const patienceMs = 120_000;

/** Retries until `attempt` stops throwing, and throws its last error if it never does. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + patienceMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

export async function freeAddress(): Promise<URL> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return new URL(`http://127.0.0.1:${port}`);
}

export async function temporaryFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "rowgate-web-"));
  // Under root, Postgres runs as another user, who must be able to enter.
  await chmod(folder, 0o755);
  return folder;
}

/** Starts a server, waits until `readyAt` answers 200, and returns a function that stops it. */
export async function startServer(
  command: string,
  args: string[],
  readyAt: URL,
  options: SpawnOptions = {},
): Promise<() => Promise<void>> {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  await once(child, "spawn");
  const exited = once(child, "exit");
  const signal = () => void child.kill("SIGTERM");
  process.once("exit", signal);

  await eventually(async () => {
    if (child.exitCode !== null) return;
    if (!(await fetch(readyAt)).ok) throw new Error(`${command} is not ready:\n${output}`);
  }).catch((error: unknown) => {
    signal();
    throw error;
  });
  if (child.exitCode !== null) throw new Error(`${command} stopped:\n${output}`);

  return async () => {
    signal();
    await exited;
  };
}
