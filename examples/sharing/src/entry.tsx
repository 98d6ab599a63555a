import { useId, useState } from "react";
import { useChange } from "./gateway.tsx";
import { DeleteEntryDocument, type EntryFragment, RenameEntryDocument } from "./generated.ts";
import { Icon } from "./icons.tsx";
import { NameDialog, Problem } from "./parts.tsx";
import { nameOf, permissionLabels, when } from "./words.ts";

interface EntryProps {
  entry: EntryFragment;
  /** The address of its contents, if it is a folder. */
  opens: string;
  onShare: (() => void) | undefined;
  onMove: () => void;
}

export function Entry({ entry, opens, onShare, onMove }: EntryProps) {
  // The version that the edit began from: saving over someone else's change is a CONFLICT.
  const [editedVersion, setEditedVersion] = useState<number>();
  const [change, refusal] = useChange();
  const menu = useId();
  const { id, value, permission } = entry;
  const isFolder = entry.kind === "folder";
  const actions = {
    [isFolder ? "Rename" : "Edit"]: () => setEditedVersion(entry.version),
    Move: onMove,
    Delete: () =>
      confirm(`Delete “${value}”${isFolder ? ", and all that is in it," : ""} for everyone?`) &&
      change(DeleteEntryDocument, { id }),
  };

  return (
    <li>
      <Icon name={isFolder ? "folder" : "note"} />
      <div className="grow">
        <p>{isFolder ? <a href={opens}>{value}</a> : value}</p>
        <small>
          {[
            entry.updatedBy?.name && nameOf(entry.updatedBy),
            permission !== "OWNER" && permissionLabels[permission],
            entry.isPublic && "Public",
            when(entry.updatedAt),
          ]
            // A narrow line breaks only between its parts.
            .flatMap((part) => (part ? part.replaceAll(" ", "\u00a0") : []))
            .join(" · ")}
        </small>
        {editedVersion === undefined && <Problem text={refusal} />}
      </div>
      {onShare && (
        <button type="button" onClick={onShare}>
          {permission === "OWNER" ? "Share" : "Why me?"}
        </button>
      )}
      {permission !== "READ" && (
        <>
          <button type="button" className="quiet" aria-label={`More for ${value}`} popoverTarget={menu}>
            <Icon name="more" />
          </button>
          <div id={menu} className="menu" popover="auto">
            {Object.entries(actions).map(([label, act]) => (
              <button type="button" key={label} popoverTarget={menu} popoverTargetAction="hide" onClick={act}>
                {label}
              </button>
            ))}
          </div>
        </>
      )}
      {editedVersion !== undefined && (
        <NameDialog
          title={isFolder ? "Rename folder" : "Edit note"}
          initial={value}
          problem={refusal}
          onSave={(text) => change(RenameEntryDocument, { id, value: text, version: editedVersion })}
          onClose={() => setEditedVersion(undefined)}
        />
      )}
    </li>
  );
}
