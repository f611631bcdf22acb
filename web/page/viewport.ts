// Fits the page to the part of the screen that an on-screen keyboard leaves.

import { element } from "./dom";

/** Below this, the header scrolls away and leaves the whole height to the shell and its picture. */
const SHORT_PIXELS = 480;

/** A keyboard shrinks the window on Android, but only the visual viewport on iOS. */
function fit(viewport: VisualViewport): void {
  // Pinching shrinks the visual viewport too, and must leave the layout alone.
  const height = Math.round(viewport.height * viewport.scale);
  const root = document.documentElement;
  root.style.setProperty("--screen", `${height}px`);
  const wasShort = root.classList.contains("short");
  const isShort = root.classList.toggle("short", height < SHORT_PIXELS);
  if (viewport.scale > 1) return;
  if (isShort && document.activeElement === element("command")) element("try").scrollIntoView();
  if (wasShort && !isShort) scrollTo(0, 0);
}

export function setUpViewport(): void {
  const viewport = window.visualViewport;
  if (!viewport) return;
  viewport.onresize = (): void => fit(viewport);
  fit(viewport);
}
