import { useGraphiQL, useGraphiQLActions } from "@graphiql/react";
import { anonymous, chosenSubject, demoUsers, nameOf } from "./demo-users.ts";
import { useStored } from "./storage.ts";

/** Returns a function that changes this tab's user, leaving nothing of the last one's answer. */
export function useActAs(): (subject: string) => void {
  const { stop, updateActiveTabValues } = useGraphiQLActions();
  const responseEditor = useGraphiQL((state) => state.responseEditor);
  return (subject) => {
    stop();
    responseEditor?.setValue("");
    updateActiveTabValues({ response: "" });
    chosenSubject.set(subject);
  };
}

export function UserSwitch() {
  const chosen = useStored(chosenSubject);
  const actAs = useActAs();
  return (
    <div className="rowgate-switch" role="radiogroup" aria-label="Demo user">
      <span>Demo user</span>
      {[...demoUsers.map((user) => user.subject), anonymous].map((subject) => (
        <label key={subject} data-subject={subject}>
          <input type="radio" name="demo-user" checked={subject === chosen} onChange={() => actAs(subject)} />
          {nameOf(subject)}
        </label>
      ))}
    </div>
  );
}
