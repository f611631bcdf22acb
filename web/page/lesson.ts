// The lesson panel: one step of the tour or of a page, and the buttons that run it and move about.

import { button, type Child, element, make, updateChildren } from "./dom";
import { text } from "./language";
import type { Prompt } from "./prompt";
import type { Panel, Passage, StepCommand } from "./protocol";
import type { Session } from "./session";
import type { OpenLesson } from "./storage";

const [panel, marks] = [element("lesson"), element("steps")];
let shown: Panel | undefined;
/** A lesson that has just been opened brings a hidden panel back. */
let open: OpenLesson | null = null;

/** In a paragraph, backticks mark code. */
function passage({ kind, text: source }: Passage): HTMLElement {
  if (kind !== "paragraph") return make(kind === "code" ? "pre" : "h3", "", source);
  const parts = source.split("`");
  const part = (words: string, index: number): Child =>
    index % 2 === 1 ? make("code", "", words) : words;
  return make("p", "", ...(parts.length % 2 === 1 ? parts.map(part) : [source]));
}

function commandItems({ line, setup, isWithheld, isDone }: StepCommand): HTMLElement[] {
  const item = (className: string, words: string, tag = ""): HTMLElement =>
    make("li", className, words, ...(tag ? [" ", make("span", "tag", tag)] : []));
  return [
    ...setup.map((assumed) => item("assumed", assumed, text().assumed)),
    isWithheld ? item("assumed", line, text().withheld) : item(isDone ? "done" : "", line),
  ];
}

function showMarks({ marks: titles, step }: Panel, session: Session): void {
  if (marks.childElementCount !== titles.length) {
    const goTo = (index: number) => (): void => void session.enter(`:steps ${index + 1}`);
    marks.replaceChildren(...titles.map((_, index) => button("", "", goTo(index))));
  }
  for (const [index, mark] of [...marks.children].entries()) {
    mark.ariaCurrent = index === step ? "step" : null;
    // However many marks there are, Tab stops at one.
    mark.setAttribute("tabindex", index === step ? "0" : "-1");
    mark.ariaLabel = text().step(index + 1, titles[index] ?? "");
    mark.setAttribute("title", mark.ariaLabel);
  }
}

function show(view: Panel, session: Session): void {
  const { lesson } = session.state;
  const { step, count } = view;
  element("lesson-title").textContent = lesson?.page ? view.lessonTitle : text().tour;
  element("step-number").textContent = `${step + 1} / ${count}`;
  element("leave").hidden = !lesson;
  if (shown?.title !== view.title) element("step-title").textContent = view.title;
  updateChildren(element("step-text"), view.text.map(passage));
  updateChildren(element("step-commands"), view.commands.flatMap(commandItems));
  if (shown?.step !== step || shown.lessonTitle !== view.lessonTitle) element("step").scrollTop = 0;
  // A disabled button would lose the focus.
  element("previous").ariaDisabled = String(step === 0);
  element("next").ariaDisabled = String(step === count - 1);
  showMarks(view, session);
  shown = view;
}

function showPanel(isShown: boolean): void {
  panel.hidden = !isShown;
  element("toggle-lesson").ariaPressed = String(isShown);
}

export async function refreshLesson(session: Session, prompt: Prompt): Promise<void> {
  const view = await session.ask("panel", {});
  if (!view || session.isBusy) return;
  if (session.state.lesson !== open) {
    open = session.state.lesson;
    if (open) showPanel(true);
  }
  show(view, session);
  prompt.offer(view.offer ?? "");
}

export function setUpLesson(session: Session, prompt: Prompt): void {
  // After a click, Enter runs the offered command. A keyboard's user stays on the button.
  panel.onclick = ({ target, detail }): void => {
    if (target instanceof HTMLButtonElement && detail > 0) prompt.focus();
  };
  const onClick = (id: string, action: () => void): void => {
    element(id).onclick = (): void => {
      if (element(id).ariaDisabled !== "true") action();
    };
  };
  onClick("previous", () => void session.enter(":back"));
  onClick("next", () => void session.enter(":next"));
  onClick("run-step", () => {
    session.runStep();
    prompt.focus();
  });
  onClick("leave", () => {
    session.leaveLesson();
    prompt.focus();
  });
  onClick("toggle-lesson", () => showPanel(panel.hidden !== false));
}
