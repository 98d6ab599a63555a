import { join } from "node:path";
import { buildClientSchema, type GraphQLSchema, getIntrospectionQuery, type IntrospectionQuery } from "graphql";
import { post } from "./gateway.ts";

export const snapshotFile = join(import.meta.dirname, "../schema.snapshot.graphql");

/** The schema as clients get it, less the descriptions, which cannot break one. */
export async function servedSchema(url: string): Promise<GraphQLSchema> {
  const query = getIntrospectionQuery({
    descriptions: false,
    oneOf: true,
    specifiedByUrl: true,
    inputValueDeprecation: true,
  });
  return buildClientSchema(await post<IntrospectionQuery>(url, query));
}
