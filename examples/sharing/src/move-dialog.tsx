import { useState } from "react";
import { useChange, useLiveQuery } from "./gateway.tsx";
import { DestinationsDocument, type EntryFragment, MoveEntryDocument } from "./generated.ts";
import { Icon } from "./icons.tsx";
import { Dialog, Problem } from "./parts.tsx";

interface MoveProps {
  entry: EntryFragment;
  start: string | undefined;
  onClose: () => void;
}

/** Walks the folders that the caller may write in. The gateway judges the move. */
export function MoveDialog({ entry, start, onClose }: MoveProps) {
  const [to, setTo] = useState(start);
  const [change, refusal] = useChange();
  const { data, problem } = useLiveQuery(DestinationsDocument, {
    here: to ? [to] : [],
    inside: { kind: "folder", permission: "WRITE", ...(to ? { parent: to } : { isTop: true }) },
  });
  const here = data?.here.nodes[0];
  const folders = data?.inside.nodes.filter(({ id }) => id !== entry.id);

  return (
    <Dialog title={`Move “${entry.value}”`} closing="Cancel" onClose={onClose}>
      <nav className="crumbs" aria-label="Destination">
        {[{ id: undefined, value: "Top" }, ...(here ? [...here.ancestors, here] : [])].map(({ id, value }) => (
          <button type="button" key={id ?? ""} onClick={() => setTo(id)}>
            {value}
          </button>
        ))}
      </nav>
      <div className="destinations">
        {folders?.map(({ id, value }) => (
          <button type="button" key={id} onClick={() => setTo(id)}>
            <Icon name="folder" />
            {value}
          </button>
        ))}
        {folders?.length === 0 && <p className="empty">No folders in here.</p>}
      </div>
      <Problem text={refusal ?? problem} />
      <footer className="row">
        <span className="muted grow">Whoever has the folder will have this too.</span>
        <button
          type="button"
          className="primary"
          onClick={async () => (await change(MoveEntryDocument, { id: entry.id, to })) && onClose()}
        >
          Move here
        </button>
      </footer>
    </Dialog>
  );
}
