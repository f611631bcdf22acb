// Keeps the transcript's last entry in view: all of it, or else the start of its reply.

import { element } from "./dom";

/** How much of a command stays in view above a long reply. */
const COMMAND_LINES = 2;

const log = element("transcript");
let isDue = false;
/** Where the log was last put. If it is elsewhere, the user is reading there. */
let placedAt = 0;

const end = (): number => log.scrollHeight - log.clientHeight;

function place(): void {
  const last = log.lastElementChild;
  if (!last) return;
  const style = getComputedStyle(log);
  const origin = log.getBoundingClientRect().top - log.scrollTop;
  const topOf = (part: Element): number => part.getBoundingClientRect().top - origin;
  const reply = last.querySelector(".reply") ?? last;
  const start = Math.max(
    topOf(last) - Number.parseFloat(style.paddingTop) / 2,
    topOf(reply) - COMMAND_LINES * Number.parseFloat(style.lineHeight),
  );
  log.scrollTop = Math.min(start, end());
  placedAt = log.scrollTop;
}

export function scrollToLast(): void {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    place();
  });
}

// A diagram, a list of choices or an on-screen keyboard takes room from the log.
new ResizeObserver(() => {
  if (Math.abs(log.scrollTop - Math.min(placedAt, end())) < 2) place();
}).observe(log);
