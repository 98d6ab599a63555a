import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes, randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { FormattedExecutionResult } from "graphql";
import { freeAddress, repository, startServer, temporaryFolder } from "./processes.ts";

const binary = process.env.GATEWAY_BINARY ?? join(repository, "bin/gateway");

export interface Gateway {
  page: string;
  url: string;
  secret: string;
  /** A user whom no other test shares. The flags go to `gateway token`. */
  newUser(...flags: string[]): User;
  /** Runs a command that finds this gateway by itself, and gives its output. */
  run(...args: string[]): string;
  stop(): Promise<void>;
}

/** Runs `gateway dev` on an empty database. */
export async function startGateway(...flags: string[]): Promise<Gateway> {
  const [address, folder] = await Promise.all([freeAddress(), temporaryFolder()]);
  const secret = randomBytes(32).toString("hex");
  const env = { ...process.env, XDG_STATE_HOME: folder, DATABASE_URL: "", GATEWAY_DATABASE_URL: "" };
  const stopProcess = await startServer(
    binary,
    ["dev", "--listen", address.host, "--data-dir", join(folder, "data"), "--jwt-secret", secret, ...flags],
    new URL("/readyz", address),
    { env },
  );
  const url = new URL("/graphql", address).href;
  return {
    page: address.href,
    url,
    secret,
    newUser(...tokenFlags) {
      const subject = `user-${randomUUID()}`;
      const token = execFileSync(binary, ["token", "--jwt-secret", secret, "--sub", subject, ...tokenFlags]);
      return new User(url, subject, token.toString().trim());
    },
    run: (...args) => execFileSync(binary, args, { cwd: folder, env, stdio: "pipe" }).toString(),
    async stop() {
      await stopProcess();
      await rm(folder, { recursive: true });
    },
  };
}

/** Sends an operation that must succeed. */
export async function post<Data>(url: string, query: string, variables = {}, headers = {}): Promise<Data> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = (await response.json()) as FormattedExecutionResult<Data>;
  assert.equal(errors, undefined);
  assert.ok(data);
  return data;
}

/** Sets the scene for a test, over plain HTTP. */
export class User {
  readonly #url: string;
  readonly subject: string;
  readonly headers: { Authorization: string };

  constructor(url: string, subject: string, token: string) {
    this.#url = url;
    this.subject = subject;
    this.headers = { Authorization: `Bearer ${token}` };
  }

  send<Data>(query: string, variables = {}): Promise<Data> {
    return post(this.#url, query, variables, this.headers);
  }

  async create(value: string): Promise<string> {
    const mutation = "mutation($value: String!) { createItem(input: {value: $value}) { id } }";
    return (await this.send<{ createItem: { id: string } }>(mutation, { value })).createItem.id;
  }

  async edit(id: string, value: string): Promise<void> {
    await this.send("mutation($id: ID!, $value: String) { updateItem(id: $id, input: {value: $value}) { id } }", {
      id,
      value,
    });
  }

  async share(id: string, { subject }: User): Promise<void> {
    await this.send("mutation($id: ID!, $with: Grantee!) { shareItem(itemId: $id, with: $with) { id } }", {
      id,
      with: { subject },
    });
  }

  async unshare(id: string, { subject }: User): Promise<void> {
    await this.send("mutation($id: ID!, $with: Grantee!) { unshareItem(itemId: $id, with: $with) { id } }", {
      id,
      with: { subject },
    });
  }
}
