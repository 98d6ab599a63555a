import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { after, describe, test } from "node:test";
import {
  ApolloClient,
  CombinedGraphQLErrors,
  gql,
  HttpLink,
  InMemoryCache,
  type TypedDocumentNode,
} from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { relayStylePagination } from "@apollo/client/utilities";
import { Client, fetchExchange } from "@urql/core";
import { persistedExchange } from "@urql/exchange-persisted";
import { type DocumentNode, type GraphQLFormattedError, getOperationAST } from "graphql";
import { startGateway } from "./support/gateway.ts";

const gateway = await startGateway();
after(() => gateway.stop());

const owner = gateway.newUser();
const reader = gateway.newUser();
const values = ["one", "two", "three", "four", "five"];
const sharedId = await owner.create("one");
for (const value of values.slice(1)) await owner.create(value);
await owner.share(sharedId, reader);

interface Page {
  items: {
    edges: { cursor: string; node: { value: string } }[];
    pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string; endCursor: string };
  };
}

const pageQuery: TypedDocumentNode<Page, { first?: number; after?: string; last?: number; before?: string }> = gql`
  query Page($first: Int, $after: String, $last: Int, $before: String) {
    items(orderBy: OLDEST, first: $first, after: $after, last: $last, before: $before) {
      edges { cursor node { id value } }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }
`;
const valuesOf = (page: Page) => page.items.edges.map(({ node }) => node.value);

interface Options {
  headers: Record<string, string>;
  persisted?: "GET" | "POST";
  fetch?: typeof fetch;
}

function apollo({ headers, persisted, fetch }: Options): ApolloClient {
  const http = new HttpLink({ uri: gateway.url, headers, fetch });
  const sha256 = (query: string) => createHash("sha256").update(query).digest("hex");
  return new ApolloClient({
    link: persisted
      ? new PersistedQueryLink({ sha256, useGETForHashedQueries: persisted === "GET" }).concat(http)
      : http,
    cache: new InMemoryCache({ typePolicies: { Query: { fields: { items: relayStylePagination(["orderBy"]) } } } }),
  });
}

function urql({ headers, persisted, fetch }: Options): Client {
  const exchanges = persisted ? [persistedExchange({ preferGetForPersistedQueries: persisted === "GET" })] : [];
  return new Client({ url: gateway.url, exchanges: [...exchanges, fetchExchange], fetchOptions: { headers }, fetch });
}

interface Outcome {
  data?: unknown;
  errors?: readonly GraphQLFormattedError[];
}

const isMutation = (document: DocumentNode) => getOperationAST(document)?.operation === "mutation";

/** One operation through each client. Anything that the client takes for a network failure throws. */
const clients: Record<string, (options: Options, document: DocumentNode, variables?: object) => Promise<Outcome>> = {
  async "Apollo Client"(options, document, variables = {}) {
    const client = apollo(options);
    try {
      return await (isMutation(document)
        ? client.mutate({ mutation: document, variables })
        : client.query({ query: document, variables }));
    } catch (error) {
      if (CombinedGraphQLErrors.is(error)) return error;
      throw error;
    }
  },
  async urql(options, document, variables = {}) {
    const client = urql(options);
    const { data, error } = await (isMutation(document)
      ? client.mutation(document, variables)
      : client.query(document, variables));
    if (error?.networkError) throw error;
    return { data, errors: error?.graphQLErrors };
  },
};

test("Apollo Client merges pages with relayStylePagination", async () => {
  const client = apollo(owner);
  const watched = client.watchQuery({ query: pageQuery, variables: { first: 2 } });
  let page = (await watched.refetch()).data;
  let fetched = 1;
  for (; page?.items.pageInfo.hasNextPage; fetched++) {
    page = (await watched.fetchMore({ variables: { after: page.items.pageInfo.endCursor } })).data;
  }
  const merged = client.readQuery({ query: pageQuery, variables: { first: 2 } });
  assert.ok(merged);
  assert.deepEqual(valuesOf(merged), values);
  assert.equal(fetched, 3);
});

test("urql pages forwards and backwards", async () => {
  const client = urql(owner);
  const read = async (variables: object) => {
    const { data, error } = await client.query(pageQuery, variables);
    assert.ifError(error);
    assert.ok(data);
    return { values: valuesOf(data), ...data.items.pageInfo };
  };
  const first = await read({ first: 3 });
  const second = await read({ first: 3, after: first.endCursor });
  const back = await read({ last: 2, before: second.startCursor });

  assert.deepEqual([first.values, first.hasNextPage], [["one", "two", "three"], true]);
  assert.deepEqual([second.values, second.hasNextPage], [["four", "five"], false]);
  assert.deepEqual([back.values, back.hasPreviousPage], [["two", "three"], true]);
});

for (const [name, send] of Object.entries(clients)) {
  describe(name, () => {
    const remove = gql`mutation Remove($id: ID!) { deleteItem(id: $id) }`;
    const refusals: [code: string, headers: Options["headers"], document: DocumentNode, variables: object][] = [
      ["FORBIDDEN", reader.headers, remove, { id: sharedId }],
      ["NOT_FOUND", gateway.newUser().headers, remove, { id: sharedId }],
      ["UNAUTHENTICATED", {}, remove, { id: sharedId }],
      ["BAD_USER_INPUT", owner.headers, pageQuery, { after: "not a cursor" }],
      ["LIMIT_EXCEEDED", owner.headers, pageQuery, { first: 1001 }],
      ["BAD_USER_INPUT", owner.headers, gql`query Unknown { noSuchField }`, {}],
    ];
    for (const [code, headers, document, variables] of refusals) {
      test(`reports ${code} for ${getOperationAST(document)?.name?.value} as a GraphQL error`, async () => {
        const { errors } = await send({ headers }, document, variables);
        assert.deepEqual(
          errors?.map((error) => error.extensions?.code),
          [code],
        );
      });
    }

    test("reports a bad token as UNAUTHENTICATED", async () => {
      const { errors } = await send({ headers: { Authorization: "Bearer not.a.token" } }, pageQuery);
      assert.deepEqual(
        errors?.map((error) => error.extensions?.code),
        ["UNAUTHENTICATED"],
      );
    });

    for (const persisted of ["GET", "POST"] as const) {
      test(`sends a persisted query's text once, by ${persisted}, and each caller gets their own answer`, async () => {
        const sent: string[] = [];
        const recording: typeof fetch = (input, init) => {
          const hasText = `${input} ${init?.body}`.includes("itemCount");
          sent.push(hasText ? "text" : `hash by ${init?.method}`);
          return fetch(input, init);
        };
        const count = gql(`query ${name.replace(" ", "")}${persisted} { itemCount }`);

        const asOwner = await send({ headers: owner.headers, persisted, fetch: recording }, count);
        const asReader = await send({ headers: reader.headers, persisted, fetch: recording }, count);

        assert.deepEqual([asOwner.data, asReader.data], [{ itemCount: 5 }, { itemCount: 1 }]);
        assert.deepEqual(sent, [`hash by ${persisted}`, "text", `hash by ${persisted}`]);
      });
    }
  });
}
