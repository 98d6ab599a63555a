import { folders } from "./folder-steps.ts";

/** What earlier steps made. The tour fills these in, so that nobody has to copy an id. */
export interface Made {
  itemId: string;
  since: string;
  teamId: string;
  companyId: string;
  projectId: string;
  taskId: string;
  secret: string;
}

export interface Step {
  /** The name of the step's operation. */
  name: string;
  title: string;
  /** The demo user who runs it; empty for a caller without a token. */
  subject: "alice" | "bob" | "carol" | "";
  text: string;
  query: string;
  /** Variables that come from earlier steps. */
  needs: (keyof Made)[];
  otherVariables?: () => Record<string, string>;
  /** The request carries the link that an earlier step made. */
  usesLink?: true;
  /** Takes what later steps need from this step's answer. */
  remember?: (data: never, before: Partial<Made>) => Partial<Made>;
  /** The step keeps running, so the next one belongs in another browser tab. */
  listens?: true;
}

export interface Chapter {
  title: string;
  steps: Step[];
}

function whatIsNew(name: string): string {
  return `query ${name}($since: DateTime!) {
  items(createdAfter: $since) {
    nodes {
      value
      permission
      createdBy { name }
    }
  }
  itemCount(createdAfter: $since)
}`;
}

function editItem(name: string): string {
  return `mutation ${name}(
  $itemId: ID!, $value: String!
) {
  updateItem(
    id: $itemId
    input: { value: $value }
  ) {
    value
    version
    permission
  }
}`;
}

export const firstStep: Step = {
  name: "CreateItem",
  title: "Create an item",
  subject: "alice",
  text: "A new item is private: Alice owns it, and nobody else can see it.",
  query: `mutation CreateItem {
  createItem(
    input: { value: "Launch plan" }
  ) {
    id
    value
    createdAt
    permission
  }
}`,
  needs: [],
  remember: ({ createItem }: { createItem: { id: string; createdAt: string } }) => ({
    itemId: createItem.id,
    // createdAfter is exclusive.
    since: new Date(Date.parse(createItem.createdAt) - 1).toISOString(),
  }),
};

const basics: Step[] = [
  firstStep,
  {
    name: "ShareWithBob",
    title: "Share it with Bob",
    subject: "alice",
    text: "Alice lets Bob read it. The item's id is already filled in under Variables.",
    query: `mutation ShareWithBob($itemId: ID!) {
  shareItem(
    itemId: $itemId
    with: { subject: "bob" }
    permission: READ
  ) {
    shares {
      nodes {
        grantee { name }
        permission
      }
    }
  }
}`,
    needs: ["itemId"],
  },
  {
    name: "BobLooks",
    title: "Bob sees it",
    subject: "bob",
    text: "The query only asks what is new. Postgres decides which rows Bob gets, in the list and in the count.",
    query: whatIsNew("BobLooks"),
    needs: ["since"],
  },
  {
    name: "CarolLooks",
    title: "Carol does not",
    subject: "carol",
    text: "The same query gives Carol nothing. Pick another demo user in the top bar and run it again to compare.",
    query: whatIsNew("CarolLooks"),
    needs: ["since"],
  },
];

const moreWays: Step[] = [
  {
    name: "ShareBriefly",
    title: "Share for one minute",
    subject: "alice",
    text: "A share can expire. No job has to sweep it away: it stops counting when its time comes.",
    query: `mutation ShareBriefly(
  $itemId: ID!, $until: DateTime!
) {
  shareItem(
    itemId: $itemId
    with: { subject: "carol" }
    expiresAt: $until
  ) {
    shares {
      nodes {
        grantee { name }
        expiresAt
      }
    }
  }
}`,
    needs: ["itemId"],
    otherVariables: () => ({ until: new Date(Date.now() + 60_000).toISOString() }),
  },
  {
    name: "WhileItLasts",
    title: "Look while it lasts",
    subject: "carol",
    text: "Now Carol sees the item. Run this again when the minute is over, and it is gone.",
    query: whatIsNew("WhileItLasts"),
    needs: ["since"],
  },
  {
    name: "CreateGroups",
    title: "Create two groups",
    subject: "alice",
    text: "Whoever creates a group is its first admin. The mutations of one request commit together, or not at all.",
    query: `mutation CreateGroups {
  team: createGroup(name: "Design") {
    id
    name
  }
  company: createGroup(name: "Company") {
    id
    name
  }
}`,
    needs: [],
    remember: ({ team, company }: Record<"team" | "company", { id: string }>, before) => ({
      ...before,
      teamId: team.id,
      companyId: company.id,
    }),
  },
  {
    name: "NestGroups",
    title: "Nest them and share",
    subject: "alice",
    text: "Carol joins Design, Design joins Company, and the item is shared with Company.",
    query: `mutation NestGroups(
  $itemId: ID!, $teamId: ID!
  $companyId: ID!
) {
  team: addGroupMember(
    groupId: $teamId
    member: { subject: "carol" }
  ) { members { totalCount } }
  company: addGroupMember(
    groupId: $companyId
    member: { group: $teamId }
  ) { members { totalCount } }
  shareItem(
    itemId: $itemId
    with: { group: $companyId }
  ) { value }
}`,
    needs: ["itemId", "teamId", "companyId"],
  },
  {
    name: "AskWhy",
    title: "Ask why you can see it",
    subject: "carol",
    text: "Every path from Carol to the item: through Design and Company, and her own share until it expires.",
    query: `query AskWhy($itemId: ID!) {
  item(id: $itemId) {
    access {
      via { name }
      share {
        grantee { name }
        permission
        expiresAt
      }
    }
  }
}`,
    needs: ["itemId"],
  },
  {
    name: "InviteByEmail",
    title: "Invite by email",
    subject: "alice",
    text: "The share waits as an Invitation until someone signs in with that address, verified. Rowgate sends no mail.",
    query: `mutation InviteByEmail($itemId: ID!) {
  shareItem(
    itemId: $itemId
    with: { email: "carol@example.com" }
    permission: WRITE
  ) {
    shares {
      nodes {
        grantee { __typename name }
        permission
      }
    }
  }
}`,
    needs: ["itemId"],
  },
  {
    name: "EditAsInvited",
    title: "Use the invitation",
    subject: "carol",
    text: "Carol's token carries that address, so her very next request may edit the item.",
    query: editItem("EditAsInvited"),
    needs: ["itemId"],
    otherVariables: () => ({ value: "Launch plan v2" }),
  },
  {
    name: "ReadHistory",
    title: "Read the history",
    subject: "alice",
    text: "Owners see who did what, newest first. Triggers record it, so changes made in SQL are listed too.",
    query: `query ReadHistory($itemId: ID!) {
  item(id: $itemId) {
    history {
      nodes {
        action
        actor { name }
        grantee { name }
      }
    }
  }
}`,
    needs: ["itemId"],
  },
];

const live: Step[] = [
  {
    name: "Listen",
    title: "Listen for changes",
    subject: "bob",
    text: "A subscription is silent until something changes, so expect a spinner. Start it, and go on in a second browser tab.",
    query: `subscription Listen {
  itemEvents {
    type
    id
    item { value version }
  }
}`,
    needs: [],
    listens: true,
  },
  {
    name: "EditLive",
    title: "Edit while Bob listens",
    subject: "alice",
    text: "Run this, then look at Bob's tab: it shows a CHANGED event with the new value.",
    query: editItem("EditLive"),
    needs: ["itemId"],
    // Writing the same value again is no change, and would send no event.
    otherVariables: () => ({ value: `Launch plan of ${new Date().toLocaleTimeString()}` }),
  },
  {
    name: "Unshare",
    title: "Take it back",
    subject: "alice",
    text: "Bob's tab shows REMOVED, and he hears nothing more of the item.",
    query: `mutation Unshare($itemId: ID!) {
  unshareItem(
    itemId: $itemId
    with: { subject: "bob" }
  ) {
    shares { nodes { grantee { name } } }
  }
}`,
    needs: ["itemId"],
  },
];

export const chapters: Chapter[] = [
  { title: "Private until shared", steps: basics },
  { title: "More ways to share", steps: moreWays },
  { title: "Live, in two tabs", steps: live },
  { title: "Folders and links", steps: folders },
];

export const steps = chapters.flatMap((chapter) => chapter.steps);

/** The step that makes each remembered value. */
export const madeBy: Record<keyof Made, string> = {
  itemId: "CreateItem",
  since: "CreateItem",
  teamId: "CreateGroups",
  companyId: "CreateGroups",
  projectId: "CreateProject",
  taskId: "AddTasks",
  secret: "CreateLink",
};

export function findStep(name: string | null | undefined): Step | undefined {
  return steps.find((step) => step.name === name);
}
