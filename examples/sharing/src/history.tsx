import { useLiveQuery } from "./gateway.tsx";
import { type AuditAction, HistoryDocument } from "./generated.ts";
import { Problem } from "./parts.tsx";
import { nameOf, permissionLabels, when } from "./words.ts";

const verbs: Record<AuditAction, string> = {
  CREATED: "created it",
  UPDATED: "edited it",
  SHARED: "shared it with",
  UNSHARED: "stopped sharing it with",
  MOVED: "moved it",
  DELETED: "deleted it",
};

export function History({ id }: { id: string }) {
  const { data, problem } = useLiveQuery(HistoryDocument, { id });
  return (
    <>
      <Problem text={problem} />
      <ul className="list">
        {data?.item?.history.nodes.map(({ at, actor, action, grantee, permission }, index) => (
          <li className="row" key={index}>
            <span className="grow">
              {nameOf(actor)} {verbs[action]} {grantee && nameOf(grantee)}{" "}
              <small>{action === "SHARED" && permission && permissionLabels[permission]}</small>
            </span>
            <small>{when(at)}</small>
          </li>
        ))}
      </ul>
    </>
  );
}
