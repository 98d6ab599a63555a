// PostGraphile as its production guide has it: the library on Node's own server,
// with no GraphiQL, schema watching or logging.
import { createSecretKey } from "node:crypto";
import { createServer } from "node:http";
import jwt from "jsonwebtoken";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`set ${name}`);
  return value;
}

// Given text instead of a key, jsonwebtoken would parse it again for every request.
const key = createSecretKey(Buffer.from(setting("JWT_SECRET")));

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  pgServices: [
    makePgService({
      connectionString: setting("DATABASE_URL"),
      schemas: [setting("SCHEMA")],
      pubsub: false,
      poolConfig: { max: Number(setting("POOL_SIZE")), idleTimeoutMillis: 0 },
    }),
  ],
  grafserv: { graphiql: false, watch: false, websockets: false },
  grafast: {
    context(request) {
      const token = request.node?.req.headers.authorization?.replace("Bearer ", "") ?? "";
      const claims = jwt.verify(token, key, { algorithms: ["HS256"] }) as { role: string; roles: string };
      return { pgSettings: { role: claims.role, "jwt.claims.roles": claims.roles } };
    },
  },
});

await instance.getSchema();
const server = createServer();
await instance.createServ(grafserv).addTo(server);
server.listen(Number(setting("PORT")), "127.0.0.1");
