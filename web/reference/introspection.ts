import {
  executeSync,
  getIntrospectionQuery,
  type GraphQLSchema,
  isIntrospectionType,
  isSpecifiedScalarType,
  parse,
} from "graphql";

const lists = (filter: string) => `
  kind name isOneOf specifiedByURL ofType { name } interfaces { name } possibleTypes { name }
  fields${filter} { name args${filter} { name } } inputFields${filter} { name } enumValues${filter} { name }`;

/** Introspection queries, each with the data that graphql-js answers. */
export function introspections(schema: GraphQLSchema) {
  const standard = getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true, oneOf: true });
  const fragments = standard.slice(standard.indexOf("fragment FullType"));
  const queries = [
    `{ __typename __schema { __typename description queryType { name } mutationType { name } subscriptionType { name } } }`,
    `{ __type(name: "Missing") { name } }`,
    `{ __type(name: "__Field") { ${lists("")} } }`,
  ];
  for (const type of Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type))) {
    const about = (selections: string) => `{ __type(name: "${type}") { ${selections} } }`;
    // The descriptions of built-in types are each library's own.
    if (!isSpecifiedScalarType(type)) queries.push(about("...FullType") + fragments);
    queries.push(
      ...["", "(includeDeprecated: true)", "(includeDeprecated: null)"].map((filter) => about(lists(filter))),
      about(`fields { type { ...Lists ofType { ...Lists } } }`) + `fragment Lists on __Type { ${lists("")} }`,
    );
  }
  return queries.map((query) => ({ query, data: executeSync({ schema, document: parse(query) }).data }));
}
