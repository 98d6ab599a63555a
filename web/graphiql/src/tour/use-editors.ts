import { useGraphiQL, useGraphiQLActions } from "@graphiql/react";
import { Stored } from "../storage.ts";
import { linkHeader } from "../transport.ts";
import { useActAs } from "../user-switch.tsx";
import { editorStateOf, shownStep } from "./progress.ts";
import { type Step, steps } from "./steps.ts";

/** The variables as the tour last wrote them, to tell whether the user has changed them. */
const writtenVariables = new Stored(sessionStorage, "rowgate:variables", "{}");

const isUntouched = (query: string | null) => !query?.trim() || steps.some((step) => step.query === query);

/** Puts steps into GraphiQL's editors and runs them. Undefined until the editors have loaded. */
export function useEditors(): Record<"show" | "run", (step: Step) => void> | undefined {
  const actions = useGraphiQLActions();
  const actAs = useActAs();
  const { queryEditor, variableEditor, headerEditor, responseEditor, tabs, activeTabIndex } = useGraphiQL((state) => ({
    queryEditor: state.queryEditor,
    variableEditor: state.variableEditor,
    headerEditor: state.headerEditor,
    responseEditor: state.responseEditor,
    tabs: state.tabs,
    activeTabIndex: state.activeTabIndex,
  }));
  if (!queryEditor || !variableEditor || !headerEditor || !responseEditor) return undefined;

  const write = (step: Step) => {
    // What the user wrote stays in its own editor tab.
    if (!isUntouched(queryEditor.getValue())) {
      const spare = tabs.findIndex((tab, index) => index !== activeTabIndex && isUntouched(tab.query));
      if (spare === -1) actions.addTab();
      else actions.changeTab(spare);
    }
    const state = editorStateOf(step);
    // The user's own headers stay, but a link must not open anything for a later step.
    if (!step.usesLink && !headerEditor.getValue().includes(linkHeader)) state.headers = headerEditor.getValue();
    queryEditor.setValue(state.query);
    variableEditor.setValue(state.variables);
    headerEditor.setValue(state.headers);
    actions.updateActiveTabValues({ ...state, operationName: step.name });
    writtenVariables.set(state.variables);
  };

  const holdsEdited = (step: Step) => {
    const query = queryEditor.getValue();
    return query.includes(step.name) && (query !== step.query || variableEditor.getValue() !== writtenVariables.get());
  };

  return {
    show(step) {
      write(step);
      actAs(step.subject);
      shownStep.set(step.name);
    },
    run(step) {
      // Writing again renews times, and ids that another browser tab has changed.
      if (!holdsEdited(step)) write(step);
      actions.run();
    },
  };
}
