// Fills the diagram's regions with as many members as fit. A member is shown whole or counted.

import { make } from "./dom";
import { text } from "./language";
import type { Region } from "./protocol";

/** Long members are set smaller, down to a size that the style sheet gives. */
const SCALES = [1, 0.88, 0.76, 0.64];

/** A region's members, and the box inside its outline that they go in. */
export interface RegionBox {
  region: Region;
  box: HTMLElement;
}

/** A name that wraps after its punctuation, if it must. */
export function wrappable(className: string, name: string): HTMLElement {
  const parts = name.split(/(?<=[:@./_])/).flatMap((part) => [make("wbr", ""), part]);
  return make("bdi", className, ...parts.slice(1));
}

function show({ region, box }: RegionBox, members: string[]): void {
  const parts: HTMLElement[] = members.map((member) => wrappable("member", member));
  const left = region.count - members.length;
  if (left > 0) {
    const count = members.length > 0 ? `+${left.toLocaleString("en")}` : text().size("set", left);
    parts.push(make("span", "more", count));
  }
  box.replaceChildren(make("div", "", ...parts));
}

const content = ({ box }: RegionBox): Element => box.firstElementChild ?? box;
const isTooWide = (label: RegionBox): boolean => content(label).scrollWidth > label.box.clientWidth;

/** One line always fits, however flat the diagram is. */
function isTooTall(label: RegionBox): boolean {
  const line = Number.parseFloat(getComputedStyle(label.box).lineHeight);
  return content(label).clientHeight > Math.max(label.box.clientHeight, 1.5 * line);
}

/** Sets the members as running text, in which a long one may wrap, and omits those that overflow. */
function runIn(label: RegionBox): void {
  label.box.classList.add("run-in");
  show(label, label.region.members);
  if (!isTooTall(label)) return;
  const fitting: string[] = [];
  for (const member of label.region.members) {
    show(label, [...fitting, member]);
    if (!isTooTall(label)) fitting.push(member);
  }
  show(label, fitting);
}

/** `plot` holds the boxes, which must be laid out already. */
export function fillRegions(plot: HTMLElement, labels: RegionBox[]): void {
  for (const label of labels) {
    label.box.classList.remove("run-in");
    show(label, label.region.members);
  }
  for (const scale of SCALES) {
    plot.style.setProperty("--scale", String(scale));
    plot.classList.toggle("crowded", scale === SCALES.at(-1));
    if (!labels.some(isTooWide)) break;
  }
  for (const label of labels) {
    if (isTooWide(label) || isTooTall(label)) runIn(label);
  }
}
