// The part of a link that carries a lesson: `lesson=tour&step=3`, or in the place of `tour` a page,
// compressed and in base64url, with its `name`.

import { FILE_BYTES } from "./limits";
import type { Bytes } from "./protocol";
import { fromByteString, joined, type OpenLesson, type Page, toByteString } from "./storage";

const TOUR = "tour";

/** Throws if the bytes are damaged, or grow past the limit of a page. */
async function transformed(
  bytes: Bytes,
  through: CompressionStream | DecompressionStream,
): Promise<Bytes> {
  const reader = new Blob([bytes]).stream().pipeThrough(through).getReader();
  const parts: Bytes[] = [];
  for (let size = 0; size <= FILE_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return joined(parts);
    parts.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw new RangeError("the page is too large");
}

async function packed({ contents }: Page): Promise<string> {
  const base64 = btoa(toByteString(await transformed(contents, new CompressionStream("deflate"))));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function unpacked(text: string): Promise<Bytes> {
  const bytes = fromByteString(atob(text.replaceAll("-", "+").replaceAll("_", "/")));
  return transformed(bytes, new DecompressionStream("deflate"));
}

export async function writeLesson({ page, progress }: OpenLesson): Promise<string> {
  const fields = new URLSearchParams({ lesson: page ? await packed(page) : TOUR });
  if (page) fields.set("name", page.name);
  fields.set("step", String(progress.step + 1));
  return fields.toString();
}

/** The page, or `null` for the tour, and the index of the step. `undefined` if it is damaged. */
export async function readLesson(part: string): Promise<[Page | null, number] | undefined> {
  const fields = new URLSearchParams(part);
  const [lesson, number] = [fields.get("lesson") ?? "", fields.get("step") ?? ""];
  const step = /^[1-9]\d{0,6}$/.test(number) ? Number(number) - 1 : 0;
  if (lesson === TOUR) return [null, step];
  try {
    return [{ name: fields.get("name") ?? "page", contents: await unpacked(lesson) }, step];
  } catch {
    return undefined;
  }
}
