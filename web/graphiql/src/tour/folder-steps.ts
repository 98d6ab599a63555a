import type { Step } from "./steps.ts";

export const folders: Step[] = [
  {
    name: "CreateProject",
    title: "Make a project",
    subject: "alice",
    text: "There is no separate folder type: any item can hold others.",
    query: `mutation CreateProject {
  createItem(
    input: {
      value: "Website"
      kind: "project"
    }
  ) { id value }
}`,
    needs: [],
    remember: ({ createItem }: { createItem: { id: string } }, { taskId, secret, ...before }) => ({
      ...before,
      projectId: createItem.id,
    }),
  },
  {
    name: "AddTasks",
    title: "Put tasks in it",
    subject: "alice",
    text: "The tasks have no shares of their own. Alice owns them because she owns the project.",
    query: `mutation AddTasks($projectId: ID!) {
  createItems(inputs: [
    {
      value: "Write the copy"
      parent: $projectId
    }
    {
      value: "Pick a font"
      parent: $projectId
    }
  ]) {
    id
    value
    permission
    shares { totalCount }
  }
}`,
    needs: ["projectId"],
    remember: ({ createItems: [task] }: { createItems: [{ id: string }] }, before) => ({ ...before, taskId: task.id }),
  },
  {
    name: "ShareProject",
    title: "Share the project",
    subject: "alice",
    text: "One share covers all that is inside, now and later, whether that is two tasks or a million.",
    query: `mutation ShareProject($projectId: ID!) {
  shareItem(
    itemId: $projectId
    with: { subject: "bob" }
    permission: WRITE
  ) {
    shares {
      nodes {
        grantee { name }
        permission
      }
    }
  }
}`,
    needs: ["projectId"],
  },
  {
    name: "BobAddsATask",
    title: "Bob adds a task",
    subject: "bob",
    text: "A writer may create inside. The new task belongs to the project, and access says where Bob's right comes from.",
    query: `mutation BobAddsATask($projectId: ID!) {
  createItem(
    input: {
      value: "Test on phones"
      parent: $projectId
    }
  ) {
    permission
    access {
      from { ... on Item { value } }
    }
    parent {
      children(orderBy: OLDEST) {
        nodes { value }
      }
    }
  }
}`,
    needs: ["projectId"],
  },
  {
    name: "CreateLink",
    title: "Make a link",
    subject: "alice",
    text: "A link is a share that a secret holds. Only a hash is stored, so the secret is shown this once.",
    query: `mutation CreateLink($projectId: ID!) {
  createShareLink(
    on: $projectId
    name: "For the client"
  ) {
    link { id name }
    secret
  }
}`,
    needs: ["projectId"],
    remember: ({ createShareLink }: { createShareLink: { secret: string } }, before) => ({
      ...before,
      secret: createShareLink.secret,
    }),
  },
  {
    name: "OpenLink",
    title: "Open the link",
    subject: "",
    text: "Nobody is signed in. The secret, filled in under Headers, opens the project and its tasks.",
    query: `query OpenLink {
  viewer { name }
  shareLink {
    permission
    target {
      ... on Item {
        value
        children(orderBy: OLDEST) {
          nodes { value }
        }
      }
    }
  }
}`,
    needs: [],
    usesLink: true,
  },
  {
    name: "ListenAgain",
    title: "Bob listens again",
    subject: "bob",
    text: "Events follow inherited access too. Start the subscription, and go on in a second browser tab.",
    query: `subscription ListenAgain {
  itemEvents {
    type
    id
    item { value }
  }
}`,
    needs: [],
    listens: true,
  },
  {
    name: "MoveOut",
    title: "Move a task out",
    subject: "alice",
    text: "At the top, the task is Alice's alone, and Bob's tab shows REMOVED. That is the tour: the Documentation Explorer has the rest.",
    query: `mutation MoveOut($taskId: ID!) {
  moveItems(ids: [$taskId], to: null) {
    value
    parent { value }
  }
}`,
    needs: ["taskId"],
  },
];
