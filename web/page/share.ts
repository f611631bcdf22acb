// Links that carry a lesson, or a script: `#script=` and then its lines, percent-encoded.

import { element } from "./dom";
import { text } from "./language";
import { readLesson, writeLesson } from "./lesson-link";
import { LINK_LENGTH } from "./limits";
import type { Session } from "./session";
import { showNote } from "./transcript";
import { showView } from "./views";

const SCRIPT = "#script=";
const LESSON = "#lesson=";

const pageAddress = (): string => location.href.replace(/#.*/s, "");

function decoded(encoded: string): string | undefined {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}

async function openLink(session: Session): Promise<void> {
  const { hash } = location;
  if (!hash.startsWith(SCRIPT) && !hash.startsWith(LESSON)) return;
  // Otherwise a reload would run the script again, and perhaps hang again.
  history.replaceState(null, "", pageAddress());
  showView("try");
  if (hash.startsWith(LESSON)) {
    const lesson = await readLesson(hash.slice(1));
    return lesson ? session.follow(...lesson) : showNote(text().badLessonLink);
  }
  const script = decoded(hash.slice(SCRIPT.length));
  if (script === undefined) return showNote(text().badLink);
  session.leaveLesson();
  await session.enter(script);
}

/** Chat programs end a link at some of the marks that encodeURIComponent leaves alone. */
function encoded(script: string): string {
  const percent = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(script.toWellFormed()).replace(/[!'()*~]|\.$/g, percent);
}

async function copy(link: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(link);
    return true;
  } catch {
    // Plain http has no clipboard object. This copies the selected field.
    return document.execCommand("copy");
  }
}

async function share({ script, lesson }: Session["state"]): Promise<void> {
  const [field, status] = [element<HTMLInputElement>("link"), element("share-status")];
  const carried = lesson ? `#${await writeLesson(lesson)}` : SCRIPT + encoded(script.join("\n"));
  const link = pageAddress() + carried;
  let refusal = lesson || script.length > 0 ? "" : text().nothingToShare;
  if (link.length > LINK_LENGTH) refusal = lesson ? text().lessonTooLong : text().linkTooLong;
  element("share-help").textContent = lesson ? text().shareLessonHelp : text().shareHelp;
  element("share-link").hidden = refusal !== "";
  field.value = refusal ? "" : link;
  status.textContent = refusal;
  element<HTMLDialogElement>("share-dialog").showModal();
  if (refusal) return;
  field.select();
  status.textContent = (await copy(link)) ? text().copied : text().copyByHand;
}

export function setUpLinks(session: Session): void {
  element("share").onclick = (): void => void share(session.state);
  element("close-share").onclick = (): void => element<HTMLDialogElement>("share-dialog").close();
  window.onhashchange = (): void => void openLink(session);
  void openLink(session);
}
