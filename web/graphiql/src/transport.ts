import { createTransport, type SubscriptionClient, type Transport, type TransportRequest } from "@graphiql/toolkit";
import { createClient } from "graphql-ws";

const url = new URL("graphql", location.href).href;

export const linkHeader = "Rowgate-Link";

interface Options {
  /** Used unless the Headers editor holds an Authorization of its own. */
  token?: () => string | undefined;
  /** Called when a query or mutation has succeeded. */
  onAnswer?: (request: TransportRequest, data: unknown) => void;
}

/** Sends queries and mutations by POST, and subscriptions over graphql-ws. */
export function gatewayTransport({ token, onAnswer }: Options = {}): Transport {
  return {
    url,
    method: "POST",
    supportedMethods: ["POST"],
    send(request) {
      const headers = new Headers(request.headers);
      const bearer = token?.();
      if (bearer !== undefined && !headers.has("Authorization")) headers.set("Authorization", `Bearer ${bearer}`);

      const sent = createTransport({
        url,
        supportedMethods: ["POST"],
        enableIncrementalDelivery: false,
        subscriptionClient: socketClient(headers),
      }).send({ ...request, headers: Object.fromEntries(headers) });
      if (Symbol.asyncIterator in sent) return sent;

      return sent.then((response) => {
        if (response.ok && "data" in response.body) onAnswer?.(request, response.body.data);
        return response;
      });
    },
  };
}

/** One socket a subscription, since a socket keeps the user and the link that opened it. */
function socketClient(headers: Headers): SubscriptionClient {
  return {
    iterate(request) {
      const events = createClient({
        url: url.replace(/^http/, "ws"),
        connectionParams: { Authorization: headers.get("Authorization"), [linkHeader]: headers.get(linkHeader) },
        // Reconnecting quietly would hide the events missed in between.
        retryAttempts: 0,
      }).iterate<Record<string, unknown>, Record<string, unknown>>(request);
      const next = events.next.bind(events);
      events.next = () => next().catch(explainSocketFailure);
      return events;
    },
  };
}

function explainSocketFailure(failure: unknown): never {
  if (!(failure instanceof Event)) throw failure;
  const cause = failure instanceof CloseEvent ? `closed: ${failure.code} ${failure.reason}` : "could not be opened";
  throw { message: `The WebSocket ${cause}`.trim() };
}
