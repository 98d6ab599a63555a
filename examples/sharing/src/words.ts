import type { Permission, WhoFragment } from "./generated.ts";

export const permissionLabels: Record<Permission, string> = { READ: "Can view", WRITE: "Can edit", OWNER: "Owner" };

export function nameOf(who: WhoFragment | null): string {
  if (who === null) return "Someone";
  if (who.__typename === "Public") return "Everyone";
  if (who.__typename === "ShareLink") return who.name ?? "Anyone with the link";
  return who.name ?? "Not signed in yet";
}

const dateAndTime = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

export function when(time: string): string {
  return dateAndTime.format(new Date(time));
}
