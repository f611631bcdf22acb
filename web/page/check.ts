// Check a page: replay's report, made in a worker of its own so that the session is not at risk.

import { aligned } from "./ansi";
import { element } from "./dom";
import { Engine } from "./engine";
import { text } from "./language";
import { FILE_BYTES } from "./limits";
import type { Prompt } from "./prompt";
import type { Session } from "./session";
import type { Page } from "./storage";
import { showView } from "./views";

/** A longer report would make the page slow; the installed program prints all of it. */
const LONGEST_REPORT = 500_000;

const EXAMPLE = `redis> SADD pets cat dog cat
(integer) 3
redis> SMEMBERS pets
1) "dog"
2) "cat"
`;

const field = element<HTMLTextAreaElement>("page");
let engine: Engine | undefined;
/** The page that was asked for last. Reading a file takes time, in which another may come. */
let latest: Blob | undefined;
/** The page that the report is about, which can also be followed as a lesson. */
let checked: Page | undefined;

function showResult(kind: string, verdict: string, report = "", page?: Page): void {
  engine?.end();
  checked = page;
  element("follow").hidden = !page;
  element("verdict").className = kind;
  element("verdict").textContent = verdict;
  element("report").replaceChildren(aligned(report));
  element("stop-check").hidden = kind !== "running";
}

/** The start of a long report, and its end, which has the summary. */
function shortened(report: string): string {
  if (report.length <= LONGEST_REPORT) return report;
  return `${report.slice(0, LONGEST_REPORT)}\n\n${text().reportCut}\n\n${report.slice(-2000)}`;
}

export async function checkPage(name: string, page: Blob): Promise<void> {
  latest = page;
  // The text of an earlier page must not stand beside the report on a file.
  if (page instanceof File) field.value = "";
  if (page.size > FILE_BYTES) return showResult("refused", text().fileTooLarge(name));
  showResult("running", text().checking);
  const contents = await page.arrayBuffer().catch(() => undefined);
  if (latest !== page) return;
  if (!contents) return showResult("refused", text().unreadable(name));
  engine = new Engine((failure) => showResult("refused", text().failure(failure)));
  const read = { name, contents: new Uint8Array(contents) };
  const answer = (await engine.call("check", { name }, read.contents))?.answer;
  if (answer) showResult(answer.verdict, text()[answer.verdict], shortened(answer.report), read);
}

export function setUpCheck(session: Session, prompt: Prompt): void {
  const checkField = (): void => void checkPage("page", new Blob([field.value]));
  element("run-check").onclick = checkField;
  field.oninput = (event): void => {
    if ((event as InputEvent).inputType === "insertFromPaste") checkField();
  };
  element("example").onclick = (): void => {
    field.value = EXAMPLE;
    checkField();
  };
  element("follow").onclick = (): void => {
    // Text in the field may have been edited since it was checked.
    const typed = field.value && { name: "page", contents: new TextEncoder().encode(field.value) };
    showView("try");
    session.follow(typed || (checked ?? null));
    prompt.focus();
  };
  element("stop-check").onclick = (): void => {
    latest = undefined;
    showResult("refused", text().failure({ cause: "stopped" }));
  };
}
