// The solver's frames, played on the control-flow graph.

import { element, stepper } from "./dom.ts";
import type { Answers } from "./protocol.ts";

const CAPTIONS = {
  transfer: "This state arrives along an edge",
  join: "The loop's head joins it with what it had",
  widen: "The loop's head widens, so that the iteration ends",
  narrow: "The loop's head narrows what widening lost",
};

export function solver({ svg, rows, frames, omitted }: Answers["solve"]): Node[] {
  // The library escapes the program's text in its pictures.
  const stage = element("div", { className: "stage", tabIndex: 0, innerHTML: svg });
  const shapes = [...stage.querySelectorAll(".terminal, .statement, .test")];
  const texts = [...stage.querySelectorAll(".invariant")];
  const boxes = rows.map((count) => texts.splice(0, count));
  const steps = frames.flatMap(({ step, ...frame }) =>
    step === "stable" ? [] : [{ ...frame, caption: CAPTIONS[step] }],
  );
  const fixpoint = frames.filter((it) => it.step === "stable");
  const caption = element("p", { role: "status" });
  const controls = stepper(steps.length + 1, (position) => {
    const current = steps[position];
    const latest = new Map((current ? steps.slice(0, position + 1) : fixpoint).map((it) => [it.place, it.lines]));
    for (const [place, box] of boxes.entries()) {
      for (const [row, text] of box.entries()) text.textContent = latest.get(place)?.[row] ?? "";
      shapes[place]?.classList.toggle("current", place === current?.place);
    }
    const last = `The fixpoint${omitted > 0 ? `, ${omitted} steps later` : ""}: what holds before each statement.`;
    caption.textContent = current ? `${current.caption}: ${current.lines.join(" ")}` : last;
    const top = current && shapes[current.place]?.getBoundingClientRect().top;
    if (top) stage.scrollTop += top - stage.getBoundingClientRect().top - stage.clientHeight / 2;
  });
  return [controls, caption, stage];
}
