import { useState } from "react";
import { useLiveQuery } from "./gateway.tsx";
import { AccessDocument, type GrantFragment, type MeFragment, type WhoFragment } from "./generated.ts";
import { Problem } from "./parts.tsx";
import { nameOf, permissionLabels, when } from "./words.ts";

/** Users cannot be listed, so the choice is those met in the shares and the caller's groups. */
function othersKnown(me: MeFragment, shares: GrantFragment[]): WhoFragment[] {
  const members = me.groups.nodes.flatMap((group) => group.members.nodes.map(({ member }) => member));
  const users = [...shares.map(({ grantee }) => grantee), ...members].filter(
    (who) => who.__typename === "User" && who.id !== me.id,
  );
  return [...new Map(users.map((user) => [user.id, user])).values()];
}

/** Each path from a user to the entry. Owners, who pass `shares`, may ask about others. */
export function Why({ id, me, shares }: { id: string; me: MeFragment; shares?: GrantFragment[] }) {
  const others = shares ? othersKnown(me, shares) : [];
  const [userId, setUserId] = useState(others[0]?.id);
  const user = others.find((other) => other.id === userId);
  const { data, problem } = useLiveQuery(AccessDocument, { id, user: user?.id });
  const paths = data?.item?.access;

  return (
    <>
      {shares ? (
        <select aria-label="Person" value={user?.id ?? ""} onChange={(event) => setUserId(event.target.value)}>
          {others.map((other) => (
            <option key={other.id} value={other.id}>
              {nameOf(other)}
            </option>
          ))}
          <option value="">You</option>
        </select>
      ) : (
        <p className="muted">Every way that you reach this:</p>
      )}
      <Problem text={problem} />
      <ul className="list">
        {paths?.map(({ via, share, from }) => {
          const stops = ["Public", "ShareLink"].includes(share.grantee.__typename) ? [share.grantee] : via;
          return (
            <li className="row" key={[from, share.grantee, ...via].map((stop) => stop?.id).join()}>
              <span className="grow">
                {[user ? nameOf(user) : "You", ...stops.map(nameOf)].join(" → ")}{" "}
                <small>
                  {from ? `from the folder “${from.value}” ` : stops.length === 0 && "directly "}
                  {share.expiresAt && `until ${when(share.expiresAt)}`}
                </small>
              </span>
              <span className="muted">{permissionLabels[share.permission]}</span>
            </li>
          );
        })}
      </ul>
      {paths?.length === 0 && <p className="empty">No share that you can trace reaches them.</p>}
    </>
  );
}
