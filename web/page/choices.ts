// The list above the line: completions or matches in the history, each of which can be picked.

import { button, element, make } from "./dom";

const list = element("choices");
// The field keeps the focus, and so a phone keeps its keyboard open.
list.onmousedown = (event): void => event.preventDefault();

export interface Choice {
  label: string;
  pick: () => void;
  /** Enter would take this one. */
  isCurrent?: boolean;
}

/** `heading` comes before the choices, and `ending` after them. */
export function showChoices(choices: Choice[], { heading = "", ending = "" } = {}): void {
  const remark = (words: string): HTMLElement[] => (words ? [make("span", "faint", words)] : []);
  const buttons = choices.map(({ label, pick, isCurrent }) => {
    const made = button("", label, pick);
    made.ariaCurrent = isCurrent ? "true" : null;
    return made;
  });
  list.replaceChildren(...remark(heading), ...buttons, ...remark(ending));
  list.scrollTop = 0;
  list.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
}
