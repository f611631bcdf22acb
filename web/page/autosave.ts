// Stores the session as it changes, and warns if a reload would lose it.

import { text } from "./language";
import type { Session } from "./session";
import { hasContents, saveState } from "./storage";
import { showPassingNote } from "./transcript";

const DELAY_MS = 500;
/** If the whole transcript does not fit in the storage, this many entries are kept. */
const FEWEST_ENTRIES = 20;

/** Returns the function to call after each change. */
export function setUpAutosave(session: Session): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isSafe = true;
  const save = (): void => {
    const [state, wasSafe] = [session.snapshot(), isSafe];
    isSafe =
      saveState(state) ||
      saveState({ ...state, transcript: state.transcript.slice(-FEWEST_ENTRIES) }) ||
      !hasContents(state);
    // Browsers on phones do not ask before a reload, so the page says it too.
    if (wasSafe && !isSafe) showPassingNote(text().notSaved);
  };
  document.onvisibilitychange = save;
  window.onbeforeunload = (event): void => {
    save();
    if (!isSafe) event.preventDefault();
  };
  return () => {
    clearTimeout(timer);
    timer = setTimeout(save, DELAY_MS);
  };
}
