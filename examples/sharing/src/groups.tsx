import { useChange } from "./gateway.tsx";
import {
  AddMemberDocument,
  CreateGroupDocument,
  type MeFragment,
  RemoveMemberDocument,
  type TeamFragment,
} from "./generated.ts";
import { asMember, Form, Problem, parseWho, RemoveButton, Who, WhoInput } from "./parts.tsx";

export function Groups({ me }: { me: MeFragment }) {
  const [change, refusal] = useChange();
  return (
    <main className="card" aria-label="Groups">
      <h2>Groups</h2>
      {me.groups.nodes.length === 0 && (
        <p className="muted">Share with many people at once. A group can hold other groups.</p>
      )}
      {me.groups.nodes.map((group) => (
        <Group key={group.id} group={group} me={me} />
      ))}
      <Form onSubmit={(field) => change(CreateGroupDocument, { name: field("name") })}>
        <input name="name" aria-label="New group" placeholder="New group" required />
        <button>Create</button>
      </Form>
      <Problem text={refusal} />
    </main>
  );
}

function Group({ group, me }: { group: TeamFragment; me: MeFragment }) {
  const [change, refusal] = useChange();
  const members = group.members.nodes;
  const isAdmin = members.some(({ member, admin }) => admin && member.id === me.id);
  const otherGroups = me.groups.nodes.filter(({ id }) => id !== group.id);

  return (
    <section className="group" aria-label={group.name ?? "Group"}>
      <h3>{group.name}</h3>
      <ul>
        {members.map(({ member, admin }) => (
          <li className="row" key={member.id}>
            <Who who={member} note={admin && "admin"} />
            {(isAdmin || member.id === me.id) && (
              <RemoveButton
                who={member}
                onClick={() => change(RemoveMemberDocument, { groupId: group.id, member: asMember(member) })}
              />
            )}
          </li>
        ))}
      </ul>
      {isAdmin && (
        <Form
          onSubmit={(field) =>
            change(AddMemberDocument, { groupId: group.id, member: parseWho(field("who"), me.groups.nodes) })
          }
        >
          <WhoInput label={`Add to ${group.name}`} groups={otherGroups} />
          <button>Add</button>
        </Form>
      )}
      <Problem text={refusal} />
    </section>
  );
}
