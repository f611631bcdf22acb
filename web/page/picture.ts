// Keeps the picture beside the prompt current.

import { element } from "./dom";
import { showKeys } from "./keys";
import { language } from "./language";
import type { Session } from "./session";
import { showDiagram } from "./venn";

let timer: ReturnType<typeof setTimeout> | undefined;
let lastDrawn = "";

/** A phone has room for the diagram or the keys. The style sheet reads this button's state. */
function preferKeys(isPreferred: boolean): void {
  element("toggle-keys").ariaPressed = String(isPreferred);
}

export function setUpPicture(): void {
  const toggle = element("toggle-keys");
  // The field keeps the focus, and so a phone keeps its keyboard open.
  toggle.onmousedown = (event): void => event.preventDefault();
  toggle.onclick = (): void => preferKeys(toggle.ariaPressed !== "true");
}

export async function refreshPicture(session: Session): Promise<void> {
  const picture = await session.ask("picture", {});
  if (!picture) return;
  const drawn = JSON.stringify([language(), picture.diagram]);
  if (drawn !== lastDrawn) {
    lastDrawn = drawn;
    preferKeys(false);
    showDiagram(picture.diagram);
  }
  showKeys(picture);
  clearTimeout(timer);
  // A key with a deadline counts down, and vanishes when it expires.
  if (picture.keys.some((key) => key.secondsLeft !== null)) {
    timer = setTimeout(() => void refreshPicture(session), 1000);
  }
}
