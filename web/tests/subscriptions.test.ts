import assert from "node:assert/strict";
import { after, describe, type TestContext, test } from "node:test";
import type { FormattedExecutionResult } from "graphql";
import { createClient as createSseClient, NetworkError } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import { startGateway, type User } from "./support/gateway.ts";
import { eventually } from "./support/processes.ts";

const gateway = await startGateway("--jwt-leeway", "0s");
after(() => gateway.stop());

interface ItemEvent {
  type: string;
  id: string | null;
  item: { value: string } | null;
}

interface Sink {
  next(result: FormattedExecutionResult<{ itemEvents: ItemEvent }, unknown>): void;
  error(error: unknown): void;
  complete(): void;
}

type Subscribe = (headers: User["headers"], query: string, sink: Sink) => () => void;

const clients: Record<string, Subscribe> = {
  "graphql-ws": (headers, query, sink) =>
    createWsClient({ url: gateway.url.replace("http", "ws"), connectionParams: headers, retryAttempts: 0 }).subscribe(
      { query },
      sink,
    ),
  "graphql-sse": (headers, query, sink) =>
    createSseClient({ url: gateway.url, headers, retryAttempts: 0 }).subscribe({ query }, sink as never),
};

/** Collects what one subscription hears. */
class Listener {
  readonly #events: ItemEvent[] = [];
  readonly #probes = new Set<string | null>();
  readonly errors: unknown[] = [];
  ended?: { at: number; error?: unknown };

  constructor(t: TestContext, subscribe: Subscribe, headers: User["headers"], fields = "type id item { value }") {
    const stop = subscribe(headers, `subscription { itemEvents { ${fields} } }`, {
      next: ({ data, errors = [] }) => {
        if (data) this.#events.push(data.itemEvents);
        this.errors.push(...errors);
      },
      error: (error) => (this.ended = { at: Date.now(), error }),
      complete: () => (this.ended ??= { at: Date.now() }),
    });
    t.after(stop);
  }

  /** A subscription does not announce that it is live. An event about an item made now proves it. */
  async catchUp(user: User): Promise<this> {
    const fresh = new Set<string | null>();
    await eventually(async () => {
      if (this.ended || this.#events.some(({ id }) => fresh.has(id))) return;
      const id = await user.create("probe");
      fresh.add(id);
      this.#probes.add(id);
      assert.fail("no event about a probe");
    });
    assert.deepEqual([this.ended, this.errors], [undefined, []]);
    return this;
  }

  get heard(): ItemEvent[] {
    return this.#events.filter(({ id }) => !this.#probes.has(id));
  }

  async hears(event: ItemEvent): Promise<void> {
    await eventually(() => assert.deepEqual(this.heard.at(-1), event));
  }
}

for (const [name, subscribe] of Object.entries(clients)) {
  describe(name, () => {
    const listen = (t: TestContext, user: User) => new Listener(t, subscribe, user.headers).catchUp(user);

    test("a reader hears ADDED, CHANGED and REMOVED, and a stranger hears nothing", async (t) => {
      const [owner, reader, stranger] = [gateway.newUser(), gateway.newUser(), gateway.newUser()];
      const [toReader, toStranger] = await Promise.all([listen(t, reader), listen(t, stranger)]);

      const id = await owner.create("draft");
      await owner.share(id, reader);
      await toReader.hears({ type: "ADDED", id, item: { value: "draft" } });
      await owner.edit(id, "final");
      await toReader.hears({ type: "CHANGED", id, item: { value: "final" } });
      await owner.unshare(id, reader);
      await toReader.hears({ type: "REMOVED", id, item: null });
      await owner.edit(id, "secret");

      await Promise.all([toReader.catchUp(reader), toStranger.catchUp(stranger)]);
      assert.deepEqual(
        toReader.heard.map(({ type }) => type),
        ["ADDED", "CHANGED", "REMOVED"],
      );
      assert.deepEqual(toStranger.heard, []);
    });

    test("an owner hears of a creation and a deletion", async (t) => {
      const owner = gateway.newUser();
      const listener = await listen(t, owner);

      const id = await owner.create("brief");
      await listener.hears({ type: "ADDED", id, item: { value: "brief" } });
      await owner.send("mutation($id: ID!) { deleteItem(id: $id) }", { id });
      await listener.hears({ type: "REMOVED", id, item: null });
    });

    test("the connection ends when its token expires, and not before", async (t) => {
      // On a busy machine a token may expire before its subscription is live.
      const { user, listener } = await eventually(async () => {
        const user = gateway.newUser("--ttl", "3s");
        return { user, listener: await listen(t, user) };
      });
      const claims = Buffer.from(user.headers.Authorization.split(".")[1] ?? "", "base64url").toString();
      const expiresAt = JSON.parse(claims).exp * 1000;

      await eventually(() => assert.ok(listener.ended));
      assert.ok(listener.ended && listener.ended.at >= expiresAt - 50);
      // Each is a failure that its client retries, which lets it bring a fresh token.
      if (name === "graphql-ws") assert.equal((listener.ended.error as CloseEvent).code, 4403);
      else assert.ok(listener.ended.error instanceof NetworkError);
    });

    test("a bad token is refused, not taken for an anonymous caller", async (t) => {
      const listener = new Listener(t, subscribe, { Authorization: "Bearer not.a.token" });

      await eventually(() => assert.ok(listener.ended));
      const error = listener.ended?.error as { code?: number; response?: Response };
      assert.equal(error.code ?? error.response?.status, name === "graphql-ws" ? 4403 : 401);
    });

    test("an invalid subscription gets an error that names the field", async (t) => {
      const listener = new Listener(t, subscribe, gateway.newUser().headers, "noSuchField");

      await eventually(() => assert.ok(listener.ended));
      assert.match(JSON.stringify([listener.ended?.error, listener.errors]), /noSuchField/);
    });
  });
}
