import { useState } from "react";
import { useLiveQuery } from "./gateway.tsx";
import { type MeFragment, SharingDocument } from "./generated.ts";
import { History } from "./history.tsx";
import { Dialog, Problem } from "./parts.tsx";
import { Shares } from "./shares.tsx";
import { Why } from "./why.tsx";

const tabs = ["Shared with", "Who sees it", "History"] as const;

export function SharingDialog({ id, me, onClose }: { id: string; me: MeFragment; onClose: () => void }) {
  const [tab, setTab] = useState<(typeof tabs)[number]>("Shared with");
  const { data, problem } = useLiveQuery(SharingDocument, { id });
  const entry = data?.item;
  const owned = entry?.permission === "OWNER";

  return (
    <Dialog title={entry?.value ?? "Sharing"} closing="Done" onClose={onClose}>
      <Problem text={problem} />
      {entry === null && <p className="empty">This is no longer shared with you.</p>}
      {entry && !owned && <Why id={id} me={me} />}
      {entry && owned && (
        <>
          <div className="tabs" role="tablist">
            {tabs.map((name) => (
              <button type="button" role="tab" key={name} aria-selected={name === tab} onClick={() => setTab(name)}>
                {name}
              </button>
            ))}
          </div>
          {tab === "Shared with" && <Shares entry={entry} me={me} />}
          {tab === "Who sees it" && (
            <Why id={id} me={me} shares={[entry, ...entry.ancestors].flatMap(({ shares }) => shares.nodes)} />
          )}
          {tab === "History" && <History id={id} />}
        </>
      )}
    </Dialog>
  );
}
