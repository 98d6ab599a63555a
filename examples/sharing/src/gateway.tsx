import { print } from "graphql";
import { createClient as createSocket } from "graphql-ws";
import { createContext, type ReactNode, use, useEffect, useMemo, useReducer, useState } from "react";
import {
  type AnyVariables,
  Client,
  type CombinedError,
  fetchExchange,
  Provider,
  type TypedDocumentNode,
  useClient,
  useQuery,
} from "urql";
import { ChangesDocument } from "./generated.ts";

const url: string = import.meta.env.VITE_GATEWAY_URL ?? "http://127.0.0.1:8081/graphql";

/** `revision` counts the times that what the caller sees may have changed. */
const Live = createContext({ revision: 0, connected: false, refresh: () => {} });

/** Connects its children to the gateway, as the token's user and the link's bearer. Either may be missing. */
export function Gateway({ token, link, children }: { token?: string; link?: string; children: ReactNode }) {
  const [revision, refresh] = useReducer((count: number) => count + 1, 0);
  const [connected, setConnected] = useState(false);

  const headers = useMemo(
    () => ({ ...(token && { Authorization: `Bearer ${token}` }), ...(link && { "Rowgate-Link": link }) }),
    [token, link],
  );
  const client = useMemo(() => new Client({ url, exchanges: [fetchExchange], fetchOptions: { headers } }), [headers]);

  useEffect(() => {
    const socket = createSocket({
      url: url.replace(/^http/, "ws"),
      connectionParams: headers,
      shouldRetry: () => true,
      retryAttempts: Number.POSITIVE_INFINITY,
      retryWait: () => new Promise((resolve) => setTimeout(resolve, 2000)),
      on: {
        // Events are not replayed, so every new connection starts with a fresh read.
        connected() {
          setConnected(true);
          refresh();
        },
        closed: () => setConnected(false),
      },
    });
    // Reading again is the right answer to every event, RESYNC included.
    const ended = () => setConnected(false);
    return socket.subscribe({ query: print(ChangesDocument) }, { next: refresh, error: ended, complete: ended });
  }, [headers]);

  return (
    <Provider value={client}>
      <Live value={{ revision, connected, refresh }}>{children}</Live>
    </Provider>
  );
}

export function useConnected(): boolean {
  return use(Live).connected;
}

function explain(error: CombinedError | undefined): string | undefined {
  return error && (error.graphQLErrors[0]?.message ?? `Cannot reach the gateway at ${url}.`);
}

/** A query that runs again after every event and every change made here. */
export function useLiveQuery<Data, Variables extends AnyVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): { data?: Data; problem?: string } {
  const { revision } = use(Live);
  const context = useMemo(() => ({ revision }), [revision]);
  const [{ data, error }] = useQuery<Data>({ query: query as TypedDocumentNode<Data>, variables, context });
  return { data, problem: explain(error) };
}

type Change = <Data, Variables extends AnyVariables>(
  mutation: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
) => Promise<Data | undefined>;

/** Gives a function that runs a mutation and returns its data if it worked, and the last refusal. */
export function useChange(): [Change, string | undefined] {
  const client = useClient();
  const { refresh } = use(Live);
  const [problem, setProblem] = useState<string>();
  const change: Change = async (mutation, variables) => {
    const { data, error } = await client.mutation(mutation, variables);
    setProblem(explain(error));
    refresh();
    return error ? undefined : data;
  };
  return [change, problem];
}
