// The transcript: each command behind its prompt, its reply a page at a time, and the page's notes.

import { aligned, colored } from "./ansi";
import { button, type Child, element, make } from "./dom";
import { text } from "./language";
import { TRANSCRIPT_ENTRIES } from "./limits";
import type { Command, Output } from "./protocol";
import { scrollToLast } from "./scrolling";
import type { Entry } from "./storage";

const FIRST_LINES = 200;
const MORE_LINES = 2000;
/** A page also ends after this many characters for each line that it may have. */
const LINE_LENGTH = 100;

/** How long a command of a long script may wait to be drawn. */
const DRAW_DELAY_MS = 1000;

const log = element("transcript");
/** What is stored of each element of the log; nothing for a secret. */
const entries = new WeakMap<Element, Entry>();
/** Only the latest long reply can be paged, so that the others need not stay in memory. */
let closePager: (() => void) | undefined;
/** Each draws one of the commands that wait, which come after all that the log has. */
let waiting: (() => void)[] = [];
let drawTimer: ReturnType<typeof setTimeout> | undefined;

function drawWaiting(): void {
  const draws = waiting;
  waiting = [];
  clearTimeout(drawTimer);
  drawTimer = undefined;
  for (const draw of draws) draw();
}

function add(child: HTMLElement): void {
  drawWaiting();
  log.append(child);
  if (log.childElementCount > TRANSCRIPT_ENTRIES) log.firstElementChild?.remove();
  scrollToLast();
}

/** Where the page that begins at `start` ends. */
function pageEnd(reply: string, start: number, lines: number): number {
  const page = reply.slice(start, start + lines * LINE_LENGTH).split("\n", lines + 1);
  const isLast = page.length <= lines && start + lines * LINE_LENGTH >= reply.length;
  if (isLast) return reply.length;
  if (page.length === 1) return start + lines * LINE_LENGTH;
  return start + page.slice(0, -1).join("\n").length + 1;
}

function firstPage(output: Output): Output {
  const end = pageEnd(output.reply, 0, FIRST_LINES);
  const isCut = output.isCut || end < output.reply.length;
  // A slice alone would keep the whole string in memory.
  return { ...output, reply: structuredClone(output.reply.slice(0, end)), isCut };
}

/** Shows the start of `output` in `reply`, and returns the line that offers the rest. */
function pager(output: Output, reply: HTMLElement): HTMLElement {
  let [whole, shown, linesLeft] = [output.reply, 0, output.lines];
  const status = make("span", "");
  const close = (): void => {
    whole = "";
    if (document.activeElement === more) log.focus();
    more.remove();
  };
  const showPage = (lines: number): void => {
    const page = whole.slice(shown, pageEnd(whole, shown, lines));
    reply.append(aligned(page));
    shown += page.length;
    linesLeft -= page.split("\n").length - 1;
    status.textContent = linesLeft > 0 ? text().linesLeft(linesLeft) : "";
    if (shown === whole.length) close();
  };
  const more = button("small", text().showMore, () => showPage(MORE_LINES));
  const line = make("p", "pager", status, more);
  showPage(FIRST_LINES);
  closePager?.();
  closePager = close;
  return line;
}

/** Shows a command that is about to run, and returns what shows its output. */
export function showCommand(
  prompt: string,
  { echo: whole, isSecret }: Omit<Command, "line">,
): (output: Output) => void {
  const longest = 20 * LINE_LENGTH;
  const echo = whole.length > longest ? `${whole.slice(0, longest)}\x1b[0m …` : whole;
  const typed = make("div", "typed", make("span", "faint", prompt), colored(echo));
  const entry = make("div", "entry", typed);
  entry.lang = "en";
  if (!isSecret) entries.set(entry, { prompt, echo });
  add(entry);
  return (output) => {
    const [reply, first] = [make("div", "reply"), firstPage(output)];
    entry.append(reply);
    if (first.isCut) entry.append(pager(output, reply));
    else reply.append(aligned(output.reply));
    if (output.advice) entry.append(make("div", "advice", aligned(output.advice)));
    if (!isSecret) entries.set(entry, { prompt, echo, output: first });
    scrollToLast();
  };
}

/**
 * Like `showCommand`, for one that later commands will push out of the transcript. Drawing takes
 * longer than running, so it is drawn only if it is still among the latest after a while.
 */
export function showCommandLater(prompt: string, command: Command): (output: Output) => void {
  let output: Output | undefined;
  let showOutput = (whole: Output): void => {
    output = firstPage(whole);
  };
  waiting.push(() => {
    showOutput = showCommand(prompt, command);
    if (output) showOutput(output);
  });
  if (waiting.length > TRANSCRIPT_ENTRIES) waiting.shift();
  drawTimer ??= setTimeout(drawWaiting, DRAW_DELAY_MS);
  return (whole) => showOutput(whole);
}

/** A message of the page's own, which a reload keeps. */
export function showNote(note: string): void {
  const shown = make("p", "note", note);
  entries.set(shown, { note });
  add(shown);
}

/** A message that is true only until the next reload. */
export function showPassingNote(...children: Child[]): HTMLElement {
  const shown = make("p", "note", ...children);
  add(shown);
  return shown;
}

export function showEntries(stored: Entry[]): void {
  waiting = [];
  log.replaceChildren();
  for (const entry of stored) {
    if ("note" in entry) {
      showNote(entry.note);
    } else {
      const showOutput = showCommand(entry.prompt, { echo: entry.echo, isSecret: false });
      if (entry.output) showOutput(entry.output);
    }
  }
}

export function shownEntries(): Entry[] {
  drawWaiting();
  return [...log.children].flatMap((child) => entries.get(child) ?? []);
}

/** How many characters fit in a line. */
export function columns(): number {
  const ruler = element("ruler");
  const characterWidth = ruler.getBoundingClientRect().width / ruler.textContent.length;
  const width = log.clientWidth - 2 * Number.parseFloat(getComputedStyle(log).paddingLeft);
  // While the prompt is hidden there is nothing to measure.
  return Math.max(20, Math.floor(width / characterWidth) || 80);
}
