// The Venn diagram of two or three sets. The shapes are SVG; the members are HTML laid over them,
// so that the browser measures text in any script. Where height is short, the circles flatten.

import { element, make, svg } from "./dom";
import { text } from "./language";
import type { Diagram, Region } from "./protocol";
import { fillRegions, type RegionBox, wrappable } from "./regions";

type Point = [x: number, y: number];
/** The centre and size of the room for a region's members. */
type Box = [x: number, y: number, width: number, height: number];

interface Layout {
  height: number;
  radius: number;
  centres: Point[];
  /** By the bits of the sets that a region lies in. */
  regions: Record<number, Box>;
}

const WIDTH = 400;
/** A formula of more characters gets the whole width, and its count goes below it. */
const LONG_FORMULA = 32;

const TWO: Layout = {
  height: 260,
  radius: 126,
  centres: [
    [132, 130],
    [268, 130],
  ],
  regions: { 1: [82, 130, 110, 156], 2: [318, 130, 110, 156], 3: [200, 130, 92, 124] },
};

const THREE: Layout = {
  height: 360,
  radius: 124,
  centres: [
    [140, 128],
    [260, 128],
    [200, 232],
  ],
  regions: {
    1: [85, 95, 98, 84],
    2: [315, 95, 98, 84],
    4: [200, 296, 140, 80],
    3: [200, 78, 80, 56],
    5: [120, 213, 76, 56],
    6: [280, 213, 76, 56],
    7: [200, 158, 90, 80],
  },
};

const plot = make("div", "plot");
let boxes: RegionBox[] = [];
new ResizeObserver(() => fillRegions(plot, boxes)).observe(plot);

const isInside = (region: Region, index: number): boolean => ((region.sets >> index) & 1) === 1;

function circle(layout: Layout, [cx, cy]: Point, attributes: object = {}): SVGElement {
  return svg("circle", { cx, cy, r: layout.radius, ...attributes });
}

/** A region is the whole area, clipped by the sets that it is in and masked by the others. */
function litShape(layout: Layout, region: Region): SVGElement {
  const area = { width: WIDTH, height: layout.height };
  const id = `outside-${region.sets}`;
  const mask = svg("mask", { id }, svg("rect", { ...area, fill: "white" }));
  let shape = svg("rect", { ...area, class: "lit", mask: `url(#${id})` });
  for (const [index, centre] of layout.centres.entries()) {
    if (isInside(region, index)) shape = svg("g", { "clip-path": `url(#inside-${index})` }, shape);
    else mask.append(circle(layout, centre, { fill: "black" }));
  }
  return svg("g", {}, mask, shape);
}

function shapes(layout: Layout, regions: Region[]): SVGElement {
  const circles = (kind: string): SVGElement[] =>
    layout.centres.map((centre, index) =>
      circle(layout, centre, { class: `${kind} set-${index}` }),
    );
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${layout.height}`, preserveAspectRatio: "none", "aria-hidden": true },
    ...layout.centres.map((centre, index) =>
      svg("clipPath", { id: `inside-${index}` }, circle(layout, centre)),
    ),
    ...circles("tint"),
    ...regions.filter((region) => region.isInResult).map((region) => litShape(layout, region)),
    ...circles("outline"),
  );
}

function regionBox(layout: Layout, names: string[], region: Region): RegionBox {
  const [x = 0, y = 0, width = 0, height = 0] = layout.regions[region.sets] ?? [];
  const box = make("div", region.isInResult ? "region in-result" : "region");
  box.style.left = `${(100 * x) / WIDTH}%`;
  box.style.top = `${(100 * y) / layout.height}%`;
  box.style.width = `${(100 * width) / WIDTH}%`;
  box.style.height = `${(100 * height) / layout.height}%`;
  box.role = "group";
  const inside = names.filter((_, index) => isInside(region, index));
  box.ariaLabel = text().region(inside, inside.length < names.length, region);
  return { region, box };
}

const total = (regions: Region[]): number => regions.reduce((sum, { count }) => sum + count, 0);

function nameLabel(name: string, index: number, regions: Region[]): HTMLElement {
  const size = total(regions.filter((region) => isInside(region, index))).toLocaleString("en");
  const parts = [wrappable("", name), " ", make("span", "facts", size)];
  const label = make("div", `set-name set-${index}`, ...parts);
  label.title = name;
  return label;
}

function showCaption({ formula, regions, caveat }: Diagram): void {
  const size = total(regions.filter((region) => region.isInResult));
  element("formula").textContent = formula ?? text().overlap;
  element("formula").classList.toggle("long", (formula ?? "").length > LONG_FORMULA);
  element("result").hidden = formula === null;
  element("result").textContent =
    caveat?.kind === "limited" ? text().counted(caveat.limit, size) : text().size("set", size);
  element("caveat").textContent = caveat && text().caveat(caveat);
}

export function showDiagram(diagram: Diagram | null): void {
  element("diagram").hidden = diagram === null;
  if (diagram === null) {
    element("venn").replaceChildren();
    return;
  }
  const { names, regions } = diagram;
  const layout = names.length === 2 ? TWO : THREE;
  showCaption(diagram);
  boxes = regions.map((region) => regionBox(layout, names, region));
  plot.style.aspectRatio = `${WIDTH} / ${layout.height}`;
  plot.replaceChildren(shapes(layout, regions), ...boxes.map(({ box }) => box));
  const labels = names.map((name, index) => nameLabel(name, index, regions));
  element("venn").replaceChildren(...labels, plot);
  fillRegions(plot, boxes);
}
