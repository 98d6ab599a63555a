import assert from "node:assert/strict";
import { after, test } from "node:test";
import { serverAudits } from "graphql-http";
import { startGateway } from "./support/gateway.ts";

const gateway = await startGateway();
after(() => gateway.stop());

for (const audit of serverAudits({ url: gateway.url })) {
  test(`graphql-http ${audit.id}: ${audit.name}`, async () => {
    const result = await audit.fn();
    assert.equal(result.status, "ok", result.status === "ok" ? undefined : result.reason);
  });
}
