import { useSyncExternalStore } from "react";

/** A JSON value in browser storage that components can follow. */
export class Stored<T> {
  readonly #changes = new EventTarget();

  constructor(
    private readonly storage: Storage,
    private readonly key: string,
    private readonly initial: T,
  ) {
    // Browsers announce a change to every tab but the one that made it.
    addEventListener("storage", () => this.#changes.dispatchEvent(new Event("change")));
  }

  readonly text = (): string | null => this.storage.getItem(this.key);

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#changes.addEventListener("change", listener);
    return () => this.#changes.removeEventListener("change", listener);
  };

  get(): T {
    const text = this.text();
    return text === null ? this.initial : (JSON.parse(text) as T);
  }

  set(value: T): void {
    this.storage.setItem(this.key, JSON.stringify(value));
    this.#changes.dispatchEvent(new Event("change"));
  }
}

export function useStored<T>(stored: Stored<T>): T {
  useSyncExternalStore(stored.subscribe, stored.text);
  return stored.get();
}

const keptPerTab = /^graphiql:(query|variables|headers|tabState|visiblePlugin)$/;
const storageFor = (key: string) => (keptPerTab.test(key) ? sessionStorage : localStorage);

/** Each browser tab plays one user, so it keeps its own editors. History and settings are shared. */
export const editorStorage = {
  getItem: (key: string) => storageFor(key).getItem(key),
  setItem: (key: string, value: string) => storageFor(key).setItem(key, value),
  removeItem: (key: string) => storageFor(key).removeItem(key),
  clear() {
    sessionStorage.clear();
    localStorage.clear();
  },
  get length() {
    return sessionStorage.length + localStorage.length;
  },
};
