import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { type FormEvent, type ReactNode, useState } from "react";

type Change = <Variables extends OperationVariables>(
  mutation: TypedDocumentNode<unknown, Variables>,
  variables: NoInfer<Variables>,
) => Promise<boolean>;

/** Gives a function that runs a mutation and tells whether it worked, and the last refusal. */
export function useChange(): [Change, string | undefined] {
  const client = useApolloClient();
  const [refusal, setRefusal] = useState<string>();
  const change: Change = async (mutation, variables) => {
    try {
      await client.mutate({ mutation: mutation as TypedDocumentNode, variables, refetchQueries: "active" });
      setRefusal(undefined);
      return true;
    } catch (error) {
      setRefusal((error as Error).message);
      return false;
    }
  };
  return [change, refusal];
}

interface FormProps {
  label: string;
  action: string;
  onSubmit: (text: string, fields: FormData) => Promise<boolean>;
  children?: ReactNode;
}

/** One text box, which is emptied when its work is done. */
export function Form({ label, action, onSubmit, children }: FormProps) {
  async function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const fields = new FormData(form);
    if (await onSubmit(String(fields.get("text")).trim(), fields)) form.reset();
  }
  return (
    <form onSubmit={submit}>
      <input name="text" aria-label={label} placeholder={label} autoComplete="off" required />
      {children}
      <button>{action}</button>
    </form>
  );
}
