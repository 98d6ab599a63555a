import { useState } from "react";
import { useChange } from "./gateway.tsx";
import {
  CreateLinkDocument,
  DeleteLinkDocument,
  type GrantFragment,
  type MeFragment,
  type Permission,
  type SharedEntryFragment,
  ShareEntryDocument,
  UnshareEntryDocument,
  type WhoFragment,
} from "./generated.ts";
import { Icon } from "./icons.tsx";
import { asMember, Form, Problem, parseWho, RemoveButton, Who, WhoInput } from "./parts.tsx";
import { href } from "./places.ts";
import { permissionLabels, when } from "./words.ts";

const expiryMinutes = { "No expiry": 0, "For a minute": 1, "For an hour": 60, "For a week": 7 * 24 * 60 };

/** An owner's view: the entry's own shares, then those of each folder above it. */
export function Shares({ entry, me }: { entry: SharedEntryFragment; me: MeFragment }) {
  const [change, refusal] = useChange();
  const [newLink, setNewLink] = useState<{ id: string; address: string }>();
  const { id } = entry;
  const own = entry.shares.nodes;
  const isPublicHere = own.some(({ grantee }) => grantee.__typename === "Public");

  function share(field: (name: string) => string) {
    const minutes = Number(field("minutes"));
    return change(ShareEntryDocument, {
      id,
      with: parseWho(field("who"), me.groups.nodes),
      permission: field("permission") as Permission,
      expiresAt: minutes > 0 ? new Date(Date.now() + minutes * 60_000).toISOString() : null,
    });
  }

  function unshare(grantee: WhoFragment) {
    if (grantee.__typename === "ShareLink") return change(DeleteLinkDocument, { id: grantee.id });
    return change(UnshareEntryDocument, {
      id,
      with: grantee.__typename === "Public" ? { public: true } : asMember(grantee),
    });
  }

  async function createLink() {
    const made = (await change(CreateLinkDocument, { id }))?.createShareLink;
    if (made) setNewLink({ id: made.link.id, address: new URL(href({ link: made.secret }), location.href).href });
  }

  return (
    <>
      <Form className="row sharing" onSubmit={share}>
        <WhoInput label="Share with" groups={me.groups.nodes} />
        <select name="permission" aria-label="Permission">
          {Object.entries(permissionLabels).map(([permission, label]) => (
            <option key={permission} value={permission}>
              {label}
            </option>
          ))}
        </select>
        <select name="minutes" aria-label="Expiry">
          {Object.entries(expiryMinutes).map(([label, minutes]) => (
            <option key={label} value={minutes}>
              {label}
            </option>
          ))}
        </select>
        <button className="primary">Share</button>
      </Form>
      <Problem text={refusal} />
      {own.length > 0 && <Grants shares={own} onRemove={unshare} />}
      {entry.ancestors
        .toReversed()
        .filter(({ shares }) => shares.nodes.length > 0)
        .map((folder) => (
          <section className="inherited" key={folder.id} aria-label={`From ${folder.value}`}>
            <h3>
              From <Icon name="folder" /> {folder.value}
            </h3>
            <Grants shares={folder.shares.nodes} />
          </section>
        ))}
      {newLink && own.some(({ grantee }) => grantee.id === newLink.id) && (
        <label className="new-link">
          <small>Copy the link now: it cannot be shown again.</small>
          <input
            readOnly
            autoFocus
            aria-label="Link"
            value={newLink.address}
            onFocus={({ target }) => target.select()}
          />
        </label>
      )}
      <footer className="row">
        <button type="button" onClick={createLink}>
          Create a link
        </button>
        {!isPublicHere && (
          <button
            type="button"
            onClick={() => change(ShareEntryDocument, { id, with: { public: true }, permission: "READ" })}
          >
            Make public
          </button>
        )}
      </footer>
    </>
  );
}

function Grants({ shares, onRemove }: { shares: GrantFragment[]; onRemove?: (grantee: WhoFragment) => void }) {
  return (
    <ul className="list">
      {shares.map(({ grantee, permission, expiresAt, pendingSubject }) => (
        <li className="row" key={grantee.id}>
          <Who
            who={{ ...grantee, name: grantee.name ?? pendingSubject }}
            note={expiresAt && `until ${when(expiresAt)}`}
          />
          <span className="muted">{permissionLabels[permission]}</span>
          {onRemove && <RemoveButton who={grantee} onClick={() => onRemove(grantee)} />}
        </li>
      ))}
    </ul>
  );
}
