// Files that are dropped or chosen: a page is checked, and a list becomes an operand of `:calc`.

import { checkPage } from "./check";
import { button, element, make } from "./dom";
import { text } from "./language";
import { FILE_BYTES } from "./limits";
import type { Prompt } from "./prompt";
import type { Session } from "./session";
import { showNote } from "./transcript";
import { currentView, showView, type View } from "./views";

/** Where a dropped file goes. One whose name does not tell stays in the view that is open. */
function viewFor({ name }: File): View {
  if (/\.(mdx?|markdown|rst|adoc|html?|ipynb)$/i.test(name)) return "check";
  return /\.(csv|tsv|gz)$/i.test(name) ? "try" : currentView();
}

async function addList(session: Session, file: File): Promise<void> {
  const others = session.state.files.filter(({ name }) => name !== file.name);
  const total = others.reduce((sum, { contents }) => sum + contents.length, file.size);
  if (total > FILE_BYTES) return showNote(text().fileTooLarge(file.name));
  const contents = await file.arrayBuffer().catch(() => undefined);
  if (contents) await session.addFile(file.name, new Uint8Array(contents));
  else showNote(text().unreadable(file.name));
}

async function take(session: Session, files: File[], route: (file: File) => View): Promise<void> {
  for (const file of files) {
    const view = route(file);
    showView(view);
    await (view === "check" ? checkPage(file.name, file) : addList(session, file));
  }
}

export function showFiles(session: Session, prompt: Prompt): void {
  const items = session.state.files.map(({ name, operand }) => {
    const remove = button("remove", "×", () => session.removeFile(name));
    remove.ariaLabel = text().remove(operand);
    const insert = button("", make("bdi", "", operand), () => prompt.append(":calc", operand));
    return make("li", "", insert, remove);
  });
  element("files").replaceChildren(...items);
}

export function setUpFiles(session: Session): void {
  for (const view of ["try", "check"] as const) {
    const picker = element<HTMLInputElement>(`${view}-picker`);
    element(`${view}-choose`).onclick = (): void => picker.click();
    picker.onchange = (): void => {
      void take(session, [...(picker.files ?? [])], view === "try" ? viewFor : () => view);
      picker.value = "";
    };
  }
  const { classList } = document.body;
  document.ondragover = (event): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dropping");
  };
  document.ondragleave = (): void => classList.remove("dropping");
  document.ondrop = (event): void => {
    classList.remove("dropping");
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    void take(session, files, viewFor);
  };
}
