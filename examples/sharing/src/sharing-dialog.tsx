import { useState } from "react";
import { useChange, useLiveQuery } from "./gateway.tsx";
import {
  DeleteLinkDocument,
  type GrantFragment,
  type MeFragment,
  type Permission,
  ShareNoteDocument,
  SharingDocument,
  UnshareNoteDocument,
  type WhoFragment,
} from "./generated.ts";
import { History } from "./history.tsx";
import { asMember, Form, Problem, parseWho, RemoveButton, Who, WhoInput } from "./parts.tsx";
import { Why } from "./why.tsx";
import { permissionLabels, when } from "./words.ts";

const tabs = ["Shared with", "Why can they see this?", "History"] as const;

const expiryMinutes = { "No expiry": 0, "For a minute": 1, "For an hour": 60, "For a week": 7 * 24 * 60 };

function showModal(dialog: HTMLDialogElement | null) {
  dialog?.showModal();
}

export function SharingDialog({ id, me, onClose }: { id: string; me: MeFragment; onClose: () => void }) {
  const [tab, setTab] = useState<(typeof tabs)[number]>("Shared with");
  const { data, problem } = useLiveQuery(SharingDocument, { id });
  const note = data?.item;
  const owned = note?.permission === "OWNER";

  return (
    <dialog className="card" ref={showModal} onClose={onClose} aria-label="Sharing">
      <form method="dialog" className="row">
        <h2 className="grow">{note?.value}</h2>
        <button>Done</button>
      </form>
      <Problem text={problem} />
      {note === null && <p className="empty">This note is no longer shared with you.</p>}
      {note && !owned && <Why id={id} me={me} />}
      {note && owned && (
        <>
          <div className="tabs" role="tablist">
            {tabs.map((name) => (
              <button type="button" role="tab" key={name} aria-selected={name === tab} onClick={() => setTab(name)}>
                {name}
              </button>
            ))}
          </div>
          {tab === "Shared with" && <Shares id={id} me={me} shares={note.shares.nodes} isPublic={note.isPublic} />}
          {tab === "Why can they see this?" && <Why id={id} me={me} shares={note.shares.nodes} />}
          {tab === "History" && <History id={id} />}
        </>
      )}
    </dialog>
  );
}

function Shares({
  id,
  me,
  shares,
  isPublic,
}: {
  id: string;
  me: MeFragment;
  shares: GrantFragment[];
  isPublic: boolean;
}) {
  const [change, refusal] = useChange();

  function share(field: (name: string) => string) {
    const minutes = Number(field("minutes"));
    return change(ShareNoteDocument, {
      id,
      with: parseWho(field("who"), me.groups.nodes),
      permission: field("permission") as Permission,
      expiresAt: minutes > 0 ? new Date(Date.now() + minutes * 60_000).toISOString() : null,
    });
  }

  function unshare(grantee: WhoFragment) {
    return grantee.__typename === "ShareLink"
      ? change(DeleteLinkDocument, { id: grantee.id })
      : change(UnshareNoteDocument, { id, with: asMember(grantee) });
  }

  function togglePublic() {
    const everyone = { id, with: { public: true } };
    return isPublic
      ? change(UnshareNoteDocument, everyone)
      : change(ShareNoteDocument, { ...everyone, permission: "READ" });
  }

  return (
    <>
      <Form onSubmit={share}>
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
      <ul className="list">
        {shares
          .filter(({ grantee }) => grantee.__typename !== "Public")
          .map(({ grantee, permission, expiresAt }) => (
            <li className="row" key={grantee.id}>
              <Who who={grantee} note={expiresAt && `until ${when(expiresAt)}`} />
              <span className="muted">{permissionLabels[permission]}</span>
              <RemoveButton who={grantee} onClick={() => unshare(grantee)} />
            </li>
          ))}
      </ul>
      <footer className="row">
        <span className="muted grow">
          {isPublic ? "Everyone can view this note." : "Only those listed can see this note."}
        </span>
        <button type="button" onClick={togglePublic}>
          {isPublic ? "Stop being public" : "Make public"}
        </button>
      </footer>
    </>
  );
}
