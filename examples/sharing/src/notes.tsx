import { useEffect, useState } from "react";
import { useChange, useLiveQuery } from "./gateway.tsx";
import {
  CreateNoteDocument,
  DeleteNoteDocument,
  EditNoteDocument,
  type MeFragment,
  type NoteFragment,
  NotesDocument,
  type NotesQueryVariables,
} from "./generated.ts";
import { Avatar, Form, Problem } from "./parts.tsx";
import { SharingDialog } from "./sharing-dialog.tsx";
import { nameOf, permissionLabels, when } from "./words.ts";

const pageSize = 6;
const newest: NotesQueryVariables = { first: pageSize };

export function Notes({ me }: { me: MeFragment }) {
  const [page, setPage] = useState(newest);
  const [search, setSearch] = useState("");
  const [openId, setOpenId] = useState<string>();
  const [change, refusal] = useChange();
  const { data, problem } = useLiveQuery(NotesDocument, { ...page, search: search || null });
  const notes = data?.items;

  // The newest page needs no cursor, and without one it takes in new notes.
  useEffect(() => {
    if (notes && (notes.nodes.length === 0 || !notes.pageInfo.hasPreviousPage)) setPage(newest);
  }, [notes]);

  return (
    <section className="card" aria-label="Notes">
      <Form
        onSubmit={(field) => {
          setPage(newest);
          return change(CreateNoteDocument, { value: field("value") });
        }}
      >
        <input name="value" aria-label="New note" placeholder="Write a note. It starts private." required />
        <button className="primary">Add note</button>
      </Form>
      <Problem text={refusal ?? problem} />

      <ul className="list notes">
        {notes?.nodes.map((note) => (
          <Note key={note.id} note={note} onOpen={() => setOpenId(note.id)} />
        ))}
      </ul>
      {notes?.totalCount === 0 && <p className="empty">{search ? "No note holds that text." : "No notes yet."}</p>}

      <footer className="row">
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          onChange={(event) => {
            setSearch(event.target.value);
            setPage(newest);
          }}
        />
        <span className="muted">{notes && `${notes.totalCount} ${notes.totalCount === 1 ? "note" : "notes"}`}</span>
        <button
          type="button"
          disabled={!notes?.pageInfo.hasPreviousPage}
          onClick={() => setPage({ last: pageSize, before: notes?.pageInfo.startCursor })}
        >
          Newer
        </button>
        <button
          type="button"
          disabled={!notes?.pageInfo.hasNextPage}
          onClick={() => setPage({ first: pageSize, after: notes?.pageInfo.endCursor })}
        >
          Older
        </button>
      </footer>
      {openId && <SharingDialog id={openId} me={me} onClose={() => setOpenId(undefined)} />}
    </section>
  );
}

function Note({ note, onOpen }: { note: NoteFragment; onOpen: () => void }) {
  // The version that the edit began from: saving over someone else's change is a CONFLICT.
  const [editedVersion, setEditedVersion] = useState<number>();
  const [change, refusal] = useChange();
  const owned = note.permission === "OWNER";

  async function save(value: string, version: number) {
    const saved = await change(EditNoteDocument, { id: note.id, value, version });
    if (saved) setEditedVersion(undefined);
    return saved;
  }

  if (editedVersion !== undefined) {
    return (
      <li>
        <Form onSubmit={(field) => save(field("value"), editedVersion)}>
          <input name="value" aria-label="Note" defaultValue={note.value} autoFocus required />
          <button type="button" onClick={() => setEditedVersion(undefined)}>
            Cancel
          </button>
          <button className="primary">Save</button>
        </Form>
        <Problem text={refusal} />
      </li>
    );
  }
  return (
    <li className="row">
      <Avatar name={nameOf(note.createdBy)} />
      <div className="grow">
        <p>{note.value}</p>
        <small>
          {nameOf(note.createdBy)} · {when(note.createdAt)} · {permissionLabels[note.permission]}
          {note.isPublic && " · Public"}
        </small>
      </div>
      {owned && (
        <button
          type="button"
          className="quiet"
          onClick={() => confirm("Delete this note for everyone?") && change(DeleteNoteDocument, { id: note.id })}
        >
          Delete
        </button>
      )}
      {note.permission !== "READ" && (
        <button type="button" className="quiet" onClick={() => setEditedVersion(note.version)}>
          Edit
        </button>
      )}
      <button type="button" onClick={onOpen}>
        {owned ? "Share" : "Why me?"}
      </button>
    </li>
  );
}
