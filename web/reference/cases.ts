// Prints requests, each with what graphql-js makes of it, for internal/engine/reference_test.go.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { buildSchema, GraphQLFloat, GraphQLSchema } from "graphql";
import { Dice } from "./dice.ts";
import { introspections } from "./introspection.ts";
import { Document } from "./requests.ts";
import { judge } from "./verdict.ts";

const { values: flags } = parseArgs({
  options: {
    schema: { type: "string" },
    seed: { type: "string" },
    documents: { type: "string" },
    bound: { type: "boolean" },
  },
});
const written = buildSchema(readFileSync(flags.schema!, "utf8")).toConfig();
// Rowgate serves Float though no field takes one: a variable inside JSON may.
const schema = new GraphQLSchema({ ...written, types: [...written.types, GraphQLFloat] });
const dice = new Dice(Number(flags.seed));

const requests = Array.from({ length: Number(flags.documents) }, () => {
  dice.carelessness = dice.pick([0, 0, 0.005, 0.02]);
  return new Document(schema, dice).requests();
}).flat();

console.log(
  JSON.stringify({
    requests: requests.map((request) => ({ ...request, ...judge(schema, request, flags.bound ?? false) })),
    introspections: introspections(schema),
  }),
);
