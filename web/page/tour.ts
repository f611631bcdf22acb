// The tour: one step at a time, with a button that runs the step's commands.

import { button, type Child, element, make } from "./dom";
import { language, onLanguage, text } from "./language";
import { preference, setPreference } from "./storage";

let current = 0;

/** In the tour's text, backticks mark code. */
function paragraph(source: string): HTMLElement {
  const part = (words: string, index: number): Child =>
    index % 2 === 1 ? make("code", "", words) : words;
  return make("p", "", ...source.split("`").map(part));
}

export function showStep(wanted: number): void {
  const steps = TOURS[language()];
  const step = steps[wanted];
  if (!step) return;
  current = wanted;
  setPreference("step", String(current));
  element("step-number").textContent = `${current + 1} / ${steps.length}`;
  element("step-title").textContent = step.title;
  element("step-text").replaceChildren(...step.text.map(paragraph));
  element("step-commands").replaceChildren(...step.commands.map((line) => make("li", "", line)));
  element("step").scrollTop = 0;
  // A disabled button would lose the focus.
  element("previous").ariaDisabled = String(current === 0);
  element("next").ariaDisabled = String(current === steps.length - 1);
  for (const [index, mark] of [...element("steps").children].entries()) {
    mark.ariaCurrent = index === current ? "step" : null;
    // However many marks there are, Tab stops at one.
    mark.setAttribute("tabindex", index === current ? "0" : "-1");
    mark.ariaLabel = text().step(index + 1, steps[index]?.title ?? "");
    mark.setAttribute("title", mark.ariaLabel);
  }
}

export function setUpTour(run: (commands: string) => void): void {
  element("steps").append(...TOURS.en.map((_, index) => button("", "", () => showStep(index))));
  element("previous").onclick = (): void => showStep(current - 1);
  element("next").onclick = (): void => showStep(current + 1);
  element("run-step").onclick = (): void =>
    run(TOURS[language()][current]?.commands.join("\n") ?? "");
  element("toggle-tour").onclick = (): void => {
    element("tour").hidden = !element("tour").hidden;
    element("toggle-tour").ariaPressed = String(!element("tour").hidden);
  };
  const stored = Number(preference("step"));
  current = stored in TOURS.en ? stored : 0;
  onLanguage(() => showStep(current));
}
