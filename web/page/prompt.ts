// The line being typed: a real text field, with the shell's colours and hint drawn behind it.

import { colored } from "./ansi";
import { showChoices } from "./choices";
import { element } from "./dom";
import { HistoryCursor } from "./history";
import { keyName, sendTypingTo } from "./keyboard";
import { text } from "./language";
import type { Session } from "./session";

/** A longer line gets no colours or hint, so that typing stays quick. */
const LONGEST_ASSISTED = 5000;
/** A search of the history lists this many lines, each up to this length. */
const LISTED_MATCHES = 20;
const LISTED_LENGTH = 200;

const field = element<HTMLTextAreaElement>("command");
const [painted, hint] = [element("painted"), element("hint")];

export class Prompt {
  readonly #session: Session;
  readonly #history: HistoryCursor;
  /** During a search of the history, which of the matches Enter would run. */
  #matchIndex: number | undefined;
  /** Tab completes, except on an empty line or after Escape, so the keyboard is never trapped. */
  #tabLeaves = false;
  /** Text was pasted into the line, which may therefore be an example with its reply. */
  #isPasted = false;
  /** The line that a lesson has ready, or an empty one. */
  #offer = "";

  constructor(session: Session) {
    this.#session = session;
    this.#history = new HistoryCursor(() => session.state.history);
    sendTypingTo(field);
    field.oninput = (): void => {
      if (this.#matchIndex !== undefined) this.#matchIndex = 0;
      void this.#refresh();
    };
    // As in an address bar, the first click or tap leaves the offered line selected.
    field.onfocus = (): void => {
      if (this.#isOffered()) setTimeout(() => this.#isOffered() && field.select());
    };
    field.onkeydown = (event): void => this.#onKey(event);
    field.onpaste = (event): void => this.#onPaste(event);
    // An input method underlines what it is composing, which needs the field's own text.
    field.addEventListener("compositionstart", () => field.classList.add("composing"));
    field.addEventListener("compositionend", () => field.classList.remove("composing"));
    // The keyboards of many phones report Enter only in this way.
    field.onbeforeinput = (event): void => {
      if (event.inputType !== "insertLineBreak" || event.isComposing) return;
      event.preventDefault();
      this.#submit();
    };
    this.#onPress("run", () => this.#submit());
    this.#onPress("complete", () => void this.#complete());
    this.#onPress("older", () => this.#recall(1));
    this.#onPress("newer", () => this.#recall(-1));
    this.#onPress("search", () => this.#toggleSearch());
    element("transcript").onclick = (event): void => {
      const isOnButton = event.target instanceof HTMLButtonElement;
      if (!isOnButton && getSelection()?.isCollapsed) this.focus();
    };
  }

  /** On a touch screen the focus would bring up the keyboard, so there it takes a tap on the field. */
  focus(): void {
    if (matchMedia("(pointer: fine)").matches) field.focus({ preventScroll: true });
  }

  /** Adds a word to the line, after `start` if the line is empty. */
  append(start: string, word: string): void {
    this.#set(`${(!this.#isOffered() && field.value.trimEnd()) || start} ${word} `);
    field.focus();
  }

  /** Has `line` ready and selected, so that Enter runs it and typing replaces it. */
  offer(line: string): void {
    const isFree = field.value === "" || this.#isOffered();
    const isNew = field.value !== line;
    this.#offer = line;
    if (!isFree || !isNew || this.#matchIndex !== undefined) return;
    this.#set(line);
    // Unlike `select`, this does not take the focus.
    field.setSelectionRange(0, line.length);
  }

  #isOffered(): boolean {
    return field.value !== "" && field.value === this.#offer;
  }

  #isOfferSelected(): boolean {
    return this.#isOffered() && field.selectionEnd - field.selectionStart === field.value.length;
  }

  #onPress(id: string, action: () => void): void {
    // The field keeps the focus, and so a phone keeps its keyboard open.
    element(id).onmousedown = (event): void => event.preventDefault();
    element(id).onclick = action;
  }

  #set(line: string): void {
    field.value = line;
    this.#matchIndex = undefined;
    void this.#refresh();
  }

  async #refresh(): Promise<void> {
    const line = field.value;
    this.#isPasted &&= line !== "";
    painted.textContent = line;
    hint.textContent = "";
    element("search").ariaPressed = String(this.#matchIndex !== undefined);
    if (this.#matchIndex !== undefined) return this.#showMatches(this.#matchIndex);
    showChoices([]);
    if (!line || line.length > LONGEST_ASSISTED || line.includes("\n")) return;
    const assistance = await this.#session.ask("assist", { line });
    if (!assistance || field.value !== line) return;
    const spans = colored(assistance.colored);
    if (spans.textContent === line) painted.replaceChildren(spans);
    hint.textContent = assistance.hint;
  }

  #match(): string | undefined {
    if (this.#matchIndex === undefined) return undefined;
    return this.#history.search(field.value)[this.#matchIndex];
  }

  #showMatches(current: number): void {
    const matches = this.#history.search(field.value);
    const first = current - (current % LISTED_MATCHES);
    const listed = matches.slice(first, first + LISTED_MATCHES).map((line, index) => ({
      label: line.slice(0, LISTED_LENGTH),
      pick: () => this.#pick(line, ""),
      isCurrent: first + index === current,
    }));
    const more = matches.length > first + LISTED_MATCHES ? "…" : "";
    const ending = matches.length > 0 ? more : text().noMatch;
    showChoices(listed, { heading: text().searching, ending });
  }

  /** Starts a search, or moves to a match that is `steps` older. */
  #search(steps: number): void {
    if (this.#isOffered()) field.value = "";
    const count = Math.max(1, this.#history.search(field.value).length);
    const index = this.#matchIndex;
    this.#matchIndex = index === undefined ? 0 : (index + steps + count) % count;
    void this.#refresh();
  }

  #toggleSearch(): void {
    if (this.#matchIndex === undefined) this.#search(0);
    else this.#set(field.value);
    field.focus();
  }

  /** Sets the line, with the cursor between its two parts. */
  #pick(before: string, after: string): void {
    // A choice that has the focus is about to be removed.
    if (element("choices").contains(document.activeElement)) field.focus();
    this.#set(before + after);
    field.setSelectionRange(before.length, before.length);
  }

  #submit(): void {
    const line = this.#matchIndex === undefined ? field.value : (this.#match() ?? "");
    const isPasted = this.#isPasted;
    this.#set("");
    this.#history.reset();
    if (line.trim()) this.#session.enter(line, isPasted);
    else if (!this.#session.isBusy) this.#dropLine();
  }

  #dropLine(): void {
    this.#set("");
    this.offer(this.#offer);
  }

  #recall(steps: number): void {
    if (this.#matchIndex !== undefined) {
      this.#search(steps);
      return;
    }
    const line = this.#history.move(steps, field.value);
    if (line !== undefined) this.#set(line);
  }

  async #complete(): Promise<void> {
    const match = this.#match();
    if (match !== undefined) return this.#set(match);
    const [whole, cursor] = [field.value, field.selectionStart];
    const parts = { before: whole.slice(0, cursor), after: whole.slice(cursor) };
    const completion = await this.#session.ask("complete", parts);
    if (!completion?.choices.length || field.value !== whole) return;
    const { before, after, choices, hasMore } = completion;
    this.#pick(before + completion.replacement, after);
    if (choices.length === 1 && !hasMore) return;
    const listed = choices.map(({ label, replacement }) => ({
      label,
      pick: () => this.#pick(before + replacement, after),
    }));
    showChoices(listed, { ending: hasMore ? "…" : "" });
  }

  /** Several pasted lines run at once; a single one can be edited first. */
  #onPaste(event: ClipboardEvent): void {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    this.#isPasted = true;
    if (!pasted.trim().includes("\n")) return;
    event.preventDefault();
    const { value, selectionStart, selectionEnd } = field;
    this.#set("");
    this.#history.reset();
    this.#session.enter(value.slice(0, selectionStart) + pasted + value.slice(selectionEnd), true);
  }

  #onKey(event: KeyboardEvent): void {
    // Safari ends a composition before it reports the Enter that ended it, but keeps the code 229.
    if (event.isComposing || event.keyCode === 229 || event.altKey || event.metaKey) return;
    const key = keyName(event);
    const action = this.#actionOf(key);
    this.#tabLeaves = key === "Escape";
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** `undefined` leaves the key to the browser. */
  #actionOf(key: string): (() => void) | undefined {
    const isOneLine = !field.value.includes("\n");
    const isUntouched = field.value === "" || this.#isOfferSelected();
    switch (key) {
      case "Enter":
        return () => this.#submit();
      case "Shift-Enter":
        return () => {
          field.setRangeText("\n", field.selectionStart, field.selectionEnd, "end");
          void this.#refresh();
        };
      case "Tab":
        if (this.#match() === undefined && (isUntouched || this.#tabLeaves)) return undefined;
        return () => void this.#complete();
      case " ":
        // As in the terminal, a space begins a further argument of the offered line.
        return this.#isOfferSelected() ? () => this.#pick(`${field.value} `, "") : undefined;
      case "ArrowUp":
      case "ArrowDown":
        return isOneLine ? () => this.#recall(key === "ArrowUp" ? 1 : -1) : undefined;
      case "Ctrl-r":
        return () => this.#search(1);
      case "Ctrl-c":
        if (field.selectionStart !== field.selectionEnd) return undefined;
        return () => (this.#session.isBusy ? this.#session.stop() : this.#dropLine());
      case "Escape":
        return () => this.#set(field.value);
      default:
        return undefined;
    }
  }
}
