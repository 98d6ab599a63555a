import { Form, useChange } from "./forms.tsx";
import {
  AddTaskDocument,
  type BoardFragment,
  DeleteTaskDocument,
  MoveTaskDocument,
  type Permission,
  ShareDocument,
  type Status,
  UnshareDocument,
} from "./generated.ts";

const columns: Record<Status, string> = { TO_DO: "To do", DOING: "Doing", DONE: "Done" };
const permissions: Record<Permission, string> = { WRITE: "can edit", READ: "can view", OWNER: "owner" };

function options(labels: Record<string, string>) {
  return Object.entries(labels).map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}

/** It offers everything to everyone, and shows what the database refuses. */
export function Board({ project: { id, name, tasks, sharing } }: { project: BoardFragment }) {
  const [change, refusal] = useChange();
  return (
    <section className="board" aria-label={name}>
      <div className="heading">
        <h2>{name}</h2>
        <ul className="people" aria-label="Shared with">
          {sharing.shares.nodes.map(({ grantee, permission, pendingSubject }) => (
            <li key={grantee.id}>
              {grantee.name ?? pendingSubject} <small>{permissions[permission]}</small>
              <Remove
                what={grantee.name ?? "share"}
                onClick={() => change(UnshareDocument, { id, user: grantee.id })}
              />
            </li>
          ))}
        </ul>
      </div>

      <div className="columns">
        {Object.entries(columns).map(([status, label]) => (
          <ul key={status} aria-label={label} data-label={label}>
            {tasks.nodes
              .filter((task) => task.status === status)
              .map((task) => (
                <li key={task.id}>
                  <span>{task.title}</span>
                  <select
                    aria-label={`Status of ${task.title}`}
                    value={status}
                    onChange={({ target }) => change(MoveTaskDocument, { id: task.id, status: target.value as Status })}
                  >
                    {options(columns)}
                  </select>
                  <Remove what={task.title} onClick={() => change(DeleteTaskDocument, { id: task.id })} />
                </li>
              ))}
          </ul>
        ))}
      </div>

      <p role="alert">{refusal}</p>
      <div className="forms">
        <Form label="New task" action="Add" onSubmit={(title) => change(AddTaskDocument, { projectId: id, title })} />
        <Form
          label="Share with…"
          action="Share"
          onSubmit={(who, fields) =>
            change(ShareDocument, { id, subject: who.toLowerCase(), permission: fields.get("as") as Permission })
          }
        >
          <select name="as" aria-label="Permission">
            {options(permissions)}
          </select>
        </Form>
      </div>
    </section>
  );
}

function Remove({ what, onClick }: { what: string; onClick: () => void }) {
  return (
    <button type="button" className="remove" aria-label={`Remove ${what}`} onClick={onClick}>
      ×
    </button>
  );
}
