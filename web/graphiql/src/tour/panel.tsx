import { type GraphiQLPlugin, PanelHeader, useGraphiQL, useGraphiQLActions } from "@graphiql/react";
import { useEffect, useRef } from "react";
import { chosenSubject, nameOf } from "../demo-users.ts";
import { useStored } from "../storage.ts";
import { markDone, missingStep, progress, shownStep } from "./progress.ts";
import { chapters, firstStep, type Step, steps } from "./steps.ts";
import { useEditors } from "./use-editors.ts";

export const tourPlugin: GraphiQLPlugin = { title: "Tour", icon: FlagIcon, content: Tour };

function FlagIcon() {
  return (
    <svg viewBox="0 0 24 24" fill="none" stroke="currentColor" strokeWidth="1.7" strokeLinejoin="round" aria-hidden>
      <path d="M5 22V3h14l-3.5 5 3.5 5H5" />
    </svg>
  );
}

function Tour() {
  return (
    <nav className="tour" aria-label="Tour">
      <PanelHeader title="Tour" subtitle="Each step picks its user and fills in the ids." />
      <div className="tour-chapters">
        {chapters.map((chapter) => (
          <section key={chapter.title}>
            <h3>{chapter.title}</h3>
            <ol>
              {chapter.steps.map((step) => (
                <StepRow key={step.name} step={step} />
              ))}
            </ol>
          </section>
        ))}
      </div>
    </nav>
  );
}

function StepRow({ step }: { step: Step }) {
  const editors = useEditors();
  const shown = useStored(shownStep) === step.name;
  const done = useStored(progress).done.includes(step.name);
  const row = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (shown && step !== firstStep) row.current?.scrollIntoView({ block: "nearest" });
  }, [shown, step]);

  return (
    <li ref={row} aria-current={shown && "step"}>
      <button type="button" className="tour-title" disabled={!editors} onClick={() => editors?.show(step)}>
        <span className="tour-number" data-done={done}>
          {done ? "✓" : steps.indexOf(step) + 1}
        </span>
        {step.title}
        <span className="tour-user" data-subject={step.subject}>
          {nameOf(step.subject)}
        </span>
      </button>
      {shown && (
        <div className="tour-detail">
          <p>{step.text}</p>
          <StepButtons step={step} />
        </div>
      )}
    </li>
  );
}

function StepButtons({ step }: { step: Step }) {
  const editors = useEditors();
  const { stop } = useGraphiQLActions();
  const listening = useGraphiQL((state) => state.subscription !== null);
  const user = nameOf(useStored(chosenSubject));
  const { made, done } = useStored(progress);
  const next = steps[steps.indexOf(step) + 1];

  const missing = missingStep(step, made);
  if (missing) {
    return (
      <button type="button" onClick={() => editors?.show(missing)}>
        First run “{missing.title}”
      </button>
    );
  }
  if (listening && step.listens && next) {
    return (
      <>
        <button type="button" onClick={stop}>
          Stop listening
        </button>
        <a
          className="tour-primary"
          href={`#${next.name}`}
          target="_blank"
          rel="noopener"
          onClick={() => markDone(step)}
        >
          Open {nameOf(next.subject)}'s tab ↗
        </a>
      </>
    );
  }
  const offersNext = next !== undefined && !step.listens && done.includes(step.name);
  return (
    <>
      <button
        type="button"
        className={offersNext ? "" : "tour-primary"}
        disabled={!editors}
        onClick={() => editors?.run(step)}
      >
        Run as {user}
      </button>
      {offersNext && (
        <button type="button" className="tour-primary" onClick={() => editors?.show(next)}>
          Next step
        </button>
      )}
    </>
  );
}
