import type { FormEvent, ReactNode } from "react";
import type { Member, TeamFragment, WhoFragment } from "./generated.ts";
import { nameOf } from "./words.ts";

export function Problem({ text }: { text: string | undefined }) {
  return text === undefined ? null : (
    <p className="problem" role="alert">
      {text}
    </p>
  );
}

export function Avatar({ name, kind = "User" }: { name: string; kind?: WhoFragment["__typename"] }) {
  const hue = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0);
  return (
    <span className="avatar" data-kind={kind} style={{ background: `oklch(56% 0.13 ${hue})` }} aria-hidden>
      {{ Invitation: "@", ShareLink: "#", Public: "∗", User: "", Group: "" }[kind] || [...name][0]}
    </span>
  );
}

const kindLabels = { User: "", Group: "group", Public: "", Invitation: "invited", ShareLink: "" };

export function Who({ who, note }: { who: WhoFragment; note?: string | false | null }) {
  return (
    <span className="who">
      <Avatar name={nameOf(who)} kind={who.__typename} />
      <span>
        {nameOf(who)} <small>{[kindLabels[who.__typename], note].filter(Boolean).join(" · ")}</small>
      </span>
    </span>
  );
}

export function RemoveButton({ who, onClick }: { who: WhoFragment; onClick: () => void }) {
  return (
    <button type="button" className="quiet" aria-label={`Remove ${nameOf(who)}`} onClick={onClick}>
      ×
    </button>
  );
}

interface FormProps {
  className?: string;
  /** Resolves to something if the form's work is done, which empties it. */
  onSubmit: (field: (name: string) => string) => Promise<object | undefined>;
  children: ReactNode;
}

export function Form({ className = "row", onSubmit, children }: FormProps) {
  async function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const fields = new FormData(form);
    if (await onSubmit((name) => String(fields.get(name) ?? "").trim())) form.reset();
  }
  return (
    <form className={className} onSubmit={submit}>
      {children}
    </form>
  );
}

function showModal(dialog: HTMLDialogElement | null) {
  dialog?.showModal();
  // Otherwise the button that closes it would have the focus.
  dialog?.querySelector("input")?.select();
}

interface DialogProps {
  title: string;
  closing: string;
  onClose: () => void;
  children: ReactNode;
}

export function Dialog({ title, closing, onClose, children }: DialogProps) {
  return (
    <dialog className="card" ref={showModal} onClose={onClose} aria-label={title}>
      <form method="dialog" className="row">
        <h2 className="grow">{title}</h2>
        <button>{closing}</button>
      </form>
      {children}
    </dialog>
  );
}

interface NameProps {
  title: string;
  initial?: string;
  problem: string | undefined;
  onSave: (text: string) => Promise<object | undefined>;
  onClose: () => void;
}

export function NameDialog({ title, initial, problem, onSave, onClose }: NameProps) {
  async function save(text: string) {
    const saved = await onSave(text);
    if (saved) onClose();
    return saved;
  }
  return (
    <Dialog title={title} closing="Cancel" onClose={onClose}>
      <Form onSubmit={(field) => save(field("text"))}>
        <input name="text" aria-label="Text" defaultValue={initial} autoComplete="off" required />
        <button className="primary">Save</button>
      </Form>
      <Problem text={problem} />
    </Dialog>
  );
}

/** One box for a username, an email address or the name of one of the caller's groups. */
export function WhoInput({ label, groups }: { label: string; groups: TeamFragment[] }) {
  const list = `groups-for-${label}`;
  return (
    <>
      <input
        name="who"
        aria-label={label}
        placeholder="Username, email or group"
        list={list}
        autoComplete="off"
        required
      />
      <datalist id={list}>
        {groups.map((group) => (
          <option key={group.id} value={group.name ?? ""} />
        ))}
      </datalist>
    </>
  );
}

export function parseWho(text: string, groups: TeamFragment[]): Member {
  const group = groups.find(({ name }) => name?.toLowerCase() === text.toLowerCase());
  if (group) return { group: group.id };
  // The demo issuer's subjects are lower-case names.
  return text.includes("@") ? { email: text } : { subject: text.toLowerCase() };
}

/** How a mutation names a user, group or invitation that a query returned. */
export function asMember(who: WhoFragment): Member {
  if (who.__typename === "Invitation") return { email: who.name ?? "" };
  return who.__typename === "Group" ? { group: who.id } : { user: who.id };
}
