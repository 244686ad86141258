type Child = Node | string | false | null | undefined;

/** A new element. A string among its children is text, never markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return element("button", { type: "button", onclick, className }, label);
}

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Back and Next around a slider. It calls `show` with each position, from 0, and first with 0. */
export function stepper(count: number, show: (position: number) => void): HTMLElement {
  const slider = element("input", { type: "range", min: "1", max: `${count}`, value: "1", ariaLabel: "Step" });
  const label = element("span", {});
  const move = (by: number) => {
    slider.valueAsNumber += by;
    label.textContent = `${slider.value}/${count}`;
    show(slider.valueAsNumber - 1);
  };
  slider.oninput = () => move(0);
  move(0);
  const [back, next] = [button("Back", () => move(-1)), button("Next", () => move(1))];
  return element("div", { className: "stepper" }, back, next, slider, label);
}
