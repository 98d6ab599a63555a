import { useEffect, useState } from "react";
import { Entry } from "./entry.tsx";
import { useChange, useLiveQuery } from "./gateway.tsx";
import {
  CreateEntryDocument,
  type EntryFragment,
  EntriesDocument,
  type EntriesQueryVariables,
  type ItemFilter,
  type ItemOrder,
  type MeFragment,
} from "./generated.ts";
import { MoveDialog } from "./move-dialog.tsx";
import { NameDialog, Problem } from "./parts.tsx";
import { href, type Place } from "./places.ts";
import { SharingDialog } from "./sharing-dialog.tsx";

const pageSize = 8;
const firstPage: Pick<EntriesQueryVariables, "first" | "after" | "last" | "before"> = { first: pageSize };

const orders: Partial<Record<ItemOrder, string>> = {
  VALUE_ASC: "Name, A to Z",
  VALUE_DESC: "Name, Z to A",
  RECENTLY_UPDATED: "Last changed",
  OLDEST: "Oldest first",
};

const myDrive: ItemFilter = { isTop: true, permission: "OWNER", sharedWithMe: false };

function filterFor({ folder, view }: Place, search: string): ItemFilter {
  if (search) return { search, within: folder };
  if (folder) return { parent: folder };
  return view === "shared" ? { sharedWithMe: true } : myDrive;
}

/** The contents of one place. Without `me`, the reader is a visitor. */
export function Listing({ place, me }: { place: Place; me: MeFragment | undefined }) {
  const [page, setPage] = useState(firstPage);
  const [orderBy, setOrderBy] = useState((sessionStorage.getItem("order") ?? "VALUE_ASC") as ItemOrder);
  const [search, setSearch] = useState("");
  const [creating, setCreating] = useState<"folder" | "note">();
  const [sharingId, setSharingId] = useState<string>();
  const [moving, setMoving] = useState<EntryFragment>();
  const [change, refusal] = useChange();

  const filter = filterFor(place, search);
  const { data, problem } = useLiveQuery(EntriesDocument, {
    ...page,
    orderBy,
    here: place.folder ? [place.folder] : [],
    folders: { ...filter, kind: "folder" },
    notes: { ...filter, kind: "note" },
  });
  const here = data?.here.nodes[0];
  const { hasNextPage, hasPreviousPage, startCursor, endCursor } = data?.notes.pageInfo ?? {};

  // The first page needs no cursor, and without one it takes in new notes.
  useEffect(() => {
    if (data && (data.notes.nodes.length === 0 || !data.notes.pageInfo.hasPreviousPage)) setPage(firstPage);
  }, [data]);

  if (!data) return <Problem text={problem} />;
  if (place.folder && !here) return <p className="card empty">This is gone, or is no longer shared with you.</p>;
  const entries =
    here?.kind === "note" ? [here] : [...(hasPreviousPage ? [] : data.folders.nodes), ...data.notes.nodes];
  const total = here?.kind === "note" ? 1 : data.folders.totalCount + data.notes.totalCount;
  const top = place.view === "shared" ? "Shared with me" : "My drive";
  const canAdd = here ? here.kind === "folder" && here.permission !== "READ" : place.view !== "shared";

  return (
    <main className="card" aria-label="Files">
      <div className="row">
        <nav className="crumbs" aria-label="Breadcrumbs">
          {!place.link && <a href={href({ view: place.view })}>{top}</a>}
          {[...(here?.ancestors ?? []), ...(here ? [here] : [])].map(({ id, value }) => (
            <a key={id} href={href({ ...place, folder: id })}>
              {value}
            </a>
          ))}
        </nav>
        {canAdd && (
          <div className="row">
            <button type="button" onClick={() => setCreating("folder")}>
              New folder
            </button>
            <button type="button" className="primary" onClick={() => setCreating("note")}>
              New note
            </button>
          </div>
        )}
      </div>

      <div className="row">
        <input
          type="search"
          aria-label="Search"
          placeholder={here ? "Search in here" : "Search everything"}
          onChange={(event) => {
            setSearch(event.target.value);
            setPage(firstPage);
          }}
        />
        <select
          aria-label="Sort by"
          value={orderBy}
          onChange={({ target }) => {
            sessionStorage.setItem("order", target.value);
            setOrderBy(target.value as ItemOrder);
            setPage(firstPage);
          }}
        >
          {Object.entries(orders).map(([order, label]) => (
            <option key={order} value={order}>
              {label}
            </option>
          ))}
        </select>
      </div>
      <Problem text={problem} />

      <ul className="list entries">
        {entries.map((entry) => (
          <Entry
            key={entry.id}
            entry={entry}
            opens={href({ ...place, folder: entry.id })}
            onShare={me && (() => setSharingId(entry.id))}
            onMove={() => setMoving(entry)}
          />
        ))}
      </ul>
      {total === 0 && <p className="empty">{search ? "Nothing holds that text." : "Nothing here yet."}</p>}

      {(hasNextPage || hasPreviousPage) && (
        <footer className="row">
          <span className="muted grow">{total} in all</span>
          <button
            type="button"
            disabled={!hasPreviousPage}
            onClick={() => setPage({ last: pageSize, before: startCursor })}
          >
            Previous
          </button>
          <button type="button" disabled={!hasNextPage} onClick={() => setPage({ first: pageSize, after: endCursor })}>
            Next
          </button>
        </footer>
      )}

      {creating && (
        <NameDialog
          title={`New ${creating}`}
          problem={refusal}
          onSave={(value) => change(CreateEntryDocument, { input: { value, kind: creating, parent: place.folder } })}
          onClose={() => setCreating(undefined)}
        />
      )}
      {moving && <MoveDialog entry={moving} start={place.folder} onClose={() => setMoving(undefined)} />}
      {sharingId && me && <SharingDialog id={sharingId} me={me} onClose={() => setSharingId(undefined)} />}
    </main>
  );
}
