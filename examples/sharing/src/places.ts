import { useSyncExternalStore } from "react";

/** Where the page is. It lives in the address's fragment, so a link's secret reaches no server's log. */
export interface Place {
  view?: "shared" | "groups";
  folder?: string;
  link?: string;
}

export function href(place: Place): string {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value !== undefined))}`;
}

function subscribe(onChange: () => void) {
  addEventListener("hashchange", onChange);
  return () => removeEventListener("hashchange", onChange);
}

export function usePlace(): Place {
  return Object.fromEntries(new URLSearchParams(useSyncExternalStore(subscribe, () => location.hash).slice(1)));
}
