import { Stored } from "./storage.ts";

export interface DemoUser {
  name: string;
  subject: string;
  token: string;
}

/** Written into the page by `gateway dev`; empty under `gateway serve`. */
export const demoUsers = JSON.parse(document.getElementById("demo-users")?.textContent ?? "[]") as DemoUser[];

export const anonymous = "";

/** Whom this browser tab acts as. */
export const chosenSubject = new Stored(sessionStorage, "rowgate:subject", anonymous);

export function findUser(subject: string): DemoUser | undefined {
  return demoUsers.find((user) => user.subject === subject);
}

export function currentUser(): DemoUser | undefined {
  return findUser(chosenSubject.get());
}

export function nameOf(subject: string): string {
  return findUser(subject)?.name ?? "Anonymous";
}
