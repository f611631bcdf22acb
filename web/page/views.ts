// The switches in the header: between the prompt and the page check, and between light and dark.

import { element } from "./dom";
import { preference, setPreference } from "./storage";

const VIEWS = ["try", "check"] as const;
export type View = (typeof VIEWS)[number];

export function currentView(): View {
  return element("try").hidden ? "check" : "try";
}

export function showView(shown: View): void {
  // The views share the window, so one would open as far down as the other was read.
  if (shown !== currentView()) scrollTo(0, 0);
  for (const view of VIEWS) {
    element(view).hidden = view !== shown;
    element(`show-${view}`).ariaCurrent = view === shown ? "page" : null;
  }
}

export function setUpViews(): void {
  for (const view of VIEWS) element(`show-${view}`).onclick = (): void => showView(view);
  element("menu").onclick = (): void => void element("menu").togglePopover(false);
  const { style } = document.documentElement;
  style.colorScheme = preference("theme") ?? "";
  element("theme").onclick = (): void => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const theme = (style.colorScheme || system) === "dark" ? "light" : "dark";
    // Switching back to the system's theme follows the system again.
    style.colorScheme = theme === system ? "" : theme;
    setPreference("theme", style.colorScheme);
  };
}
