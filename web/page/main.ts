// Starts the page, and connects its parts.

import { setUpAutosave } from "./autosave";
import { setUpCheck } from "./check";
import { button, element } from "./dom";
import { setUpFiles, showFiles } from "./files";
import { onSwitch, setUpLanguage, text } from "./language";
import { refreshLesson, setUpLesson } from "./lesson";
import { refreshPicture, setUpPicture } from "./picture";
import { Prompt } from "./prompt";
import { Session } from "./session";
import { setUpLinks } from "./share";
import { emptyState, hasContents, loadState } from "./storage";
import { showPassingNote } from "./transcript";
import { setUpViewport } from "./viewport";
import { setUpViews, showView } from "./views";

/** Stop appears only after this long, so that it does not flash at every command. */
const STOP_DELAY_MS = 250;

const session = new Session();
const prompt = new Prompt(session);
const saveSoon = setUpAutosave(session);
let stopTimer: ReturnType<typeof setTimeout> | undefined;

function offerStop(): void {
  element("stop").hidden = false;
}

function showSession(): void {
  element("shell").dataset.busy = String(session.isBusy);
  if (session.isBusy) {
    stopTimer ??= setTimeout(offerStop, STOP_DELAY_MS);
    return;
  }
  clearTimeout(stopTimer);
  stopTimer = undefined;
  if (document.activeElement === element("stop")) element("command").focus();
  element("stop").hidden = true;
  element("prompt").textContent = session.state.prompt;
  showFiles(session, prompt);
  void refreshLesson(session, prompt);
  void refreshPicture(session);
  saveSoon();
}

function startAfresh(): void {
  const former = session.snapshot();
  session.open(emptyState());
  showView("try");
  const undo = button("small", text().undo, () => session.open(former));
  if (hasContents(former)) showPassingNote(text().emptied, undo);
  prompt.focus();
}

setUpLanguage();
setUpViews();
setUpViewport();
setUpPicture();
setUpLesson(session, prompt);
element("stop").onclick = (): void => session.stop();
element("afresh").onclick = startAfresh;
session.onChange = showSession;
session.open(loadState());
onSwitch(() => {
  session.changeLanguage();
  showSession();
});
setUpCheck(session, prompt);
setUpFiles(session);
setUpLinks(session);
prompt.focus();
