// The page's language: the browser chooses it, and a switch changes it.

import { element } from "./dom";
import { preference, setPreference } from "./storage";
import { en, type Texts } from "./text-en";
import { zh } from "./text-zh";

const TEXTS = { en, zh };
type Language = keyof typeof TEXTS;

const listeners: (() => void)[] = [];
let current =
  [preference("language"), ...navigator.languages]
    .map((tag) => tag?.split("-")[0])
    .find((code): code is Language => code === "en" || code === "zh") ?? "en";

export const language = (): Language => current;
export const text = (): Texts => TEXTS[current];

export function onSwitch(listener: () => void): void {
  listeners.push(listener);
}

/** An element names its text, label or placeholder in a `data-` attribute. */
function translate(): void {
  document.documentElement.lang = current === "zh" ? "zh-Hans" : "en";
  element("language").lang = current === "zh" ? "en" : "zh-Hans";
  const properties = { text: "textContent", label: "ariaLabel", placeholder: "placeholder" };
  for (const [attribute, property] of Object.entries(properties)) {
    for (const target of document.querySelectorAll<HTMLElement>(`[data-${attribute}]`)) {
      Object.assign(target, { [property]: text()[target.dataset[attribute] as keyof Texts] });
    }
  }
}

export function setUpLanguage(): void {
  translate();
  onSwitch(translate);
  element("language").onclick = (): void => {
    current = current === "zh" ? "en" : "zh";
    setPreference("language", current);
    for (const listener of listeners) listener();
  };
}
