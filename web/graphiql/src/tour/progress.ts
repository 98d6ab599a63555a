import type { TransportRequest } from "@graphiql/toolkit";
import { chosenSubject } from "../demo-users.ts";
import { Stored } from "../storage.ts";
import { linkHeader } from "../transport.ts";
import { findStep, firstStep, type Made, madeBy, type Step } from "./steps.ts";

interface Progress {
  made: Partial<Made>;
  done: string[];
}

/** Shared by all browser tabs, so that a second one works on the same item. */
export const progress = new Stored<Progress>(localStorage, "rowgate:tour", { made: {}, done: [] });

/** The step that this browser tab shows. */
export const shownStep = new Stored<string | null>(sessionStorage, "rowgate:step", null);

export interface EditorState {
  query: string;
  variables: string;
  headers: string;
}

export function editorStateOf(step: Step): EditorState {
  const { made } = progress.get();
  const variables = { ...Object.fromEntries(step.needs.map((key) => [key, made[key]])), ...step.otherVariables?.() };
  const headers = step.usesLink ? JSON.stringify({ [linkHeader]: made.secret }, null, 2) : "";
  return { query: step.query, variables: JSON.stringify(variables, null, 2), headers };
}

/** A new browser tab opens on the step that its address names, else on the first. */
export function openingState(): EditorState {
  const step = findStep(shownStep.get()) ?? findStep(location.hash.slice(1)) ?? firstStep;
  if (shownStep.get() === null) {
    shownStep.set(step.name);
    chosenSubject.set(step.subject);
  }
  return editorStateOf(step);
}

/** The earlier step that must run before this one can, if any. */
export function missingStep(step: Step, made: Partial<Made>): Step | undefined {
  const needs: (keyof Made)[] = step.usesLink ? [...step.needs, "secret"] : step.needs;
  const missing = needs.find((key) => made[key] === undefined);
  return missing && findStep(madeBy[missing]);
}

export function markDone(step: Step, made = progress.get().made): void {
  // A new item starts the tour afresh.
  const earlier = step === firstStep ? [] : progress.get().done;
  progress.set({ made, done: [...new Set([...earlier, step.name])] });
}

export function noteAnswer(request: TransportRequest, data: unknown): void {
  const step = findStep(request.operationName);
  if (step === undefined) return;
  try {
    markDone(step, step.remember?.(data as never, progress.get().made));
  } catch {
    // The query was edited and no longer selects what the tour needs. Its answer still shows.
  }
}
