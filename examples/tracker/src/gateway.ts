import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient } from "graphql-ws";
import { ChangesDocument } from "./generated.ts";

const gateway: string = import.meta.env.VITE_GATEWAY ?? "http://127.0.0.1:8082";

export interface DemoUser {
  name: string;
  subject: string;
  token: string;
}

/** `gateway dev` stands in for your identity provider. */
export async function demoUsers(): Promise<DemoUser[]> {
  return (await fetch(`${gateway}/demo-users`)).json();
}

/** Returns a client whose queries run again whenever what this user sees has changed. */
export function connect({ token }: DemoUser): ApolloClient {
  const headers = { Authorization: `Bearer ${token}` };
  const refresh = () => void client.refetchQueries({ include: "active" });
  const socket = createClient({
    url: `${gateway.replace(/^http/, "ws")}/graphql`,
    connectionParams: headers,
    shouldRetry: () => true,
    // Events are not replayed, so each new connection starts with a fresh read.
    on: { connected: refresh },
  });
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.split(
      ({ operationType }) => operationType === "subscription",
      new GraphQLWsLink(socket),
      new HttpLink({ uri: `${gateway}/graphql`, headers }),
    ),
    // A query that is under way may be from before the event.
    queryDeduplication: false,
  });
  client.subscribe({ query: ChangesDocument }).subscribe(refresh);
  return client;
}
