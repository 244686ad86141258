// Filtering, sorting and keys. The page can be read without this script.

/**
 * The element that `selector` finds.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
function find(selector, kind) {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

const nameFilter = find("#name", HTMLInputElement);
const safetyFilter = find("#safety", HTMLSelectElement);
const terminationFilter = find("#termination", HTMLSelectElement);
const ruleFilter = find("#rule", HTMLSelectElement);
const table = find("#files tbody", HTMLTableSectionElement);
const headings = [...document.querySelectorAll("#files thead th")];

/** @param {HTMLTableRowElement} row */
function passes(row) {
  const { safety, termination, rules = "" } = row.dataset;
  const wanted = ruleFilter.value;
  return (
    textOf(row, 0).toLowerCase().includes(nameFilter.value.toLowerCase()) &&
    ["", safety].includes(safetyFilter.value) &&
    ["", termination].includes(terminationFilter.value) &&
    (wanted === "" || (rules === "" ? ["-"] : ["*", ...rules.split(" ")]).includes(wanted))
  );
}

/**
 * @param {HTMLTableRowElement} row
 * @param {number} column
 */
function textOf(row, column) {
  return row.cells[column]?.textContent ?? "";
}

function filter() {
  for (const row of table.rows) row.hidden = !passes(row);
  find("#count", HTMLOutputElement).value = `${links().length} of ${table.rows.length} shown`;
}

/**
 * Sorts by a column: numbers from the largest, words from A, and the other way when asked again.
 * @param {Element} heading
 */
function sortBy(heading) {
  const column = headings.indexOf(heading);
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : heading.classList.contains("number");
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const { compare } = new Intl.Collator("en", { numeric: true });
  const sign = descending ? -1 : 1;
  const rows = [...table.rows].sort((a, b) => sign * compare(textOf(a, column), textOf(b, column)));
  for (const row of rows) table.append(row);
}

/** The links to the files that pass the filters, in the table's order. */
function links() {
  return [...table.querySelectorAll("a")].filter((link) => !link.closest("tr")?.hidden);
}

function openFile() {
  return document.getElementById(location.hash.slice(1))?.closest(".file");
}

/**
 * Goes to a neighbouring file: opens it if one is open, and otherwise only focuses its link.
 * @param {number} distance
 */
function move(distance) {
  const all = links();
  const open = openFile();
  const current = all.findIndex((link) =>
    open ? link.hash === `#${open.id}` : link === document.activeElement,
  );
  const next = all[current < 0 ? 0 : current + distance];
  if (open) next?.click();
  else next?.focus();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const isTyping = event.target === nameFilter || event.target instanceof HTMLSelectElement;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === nameFilter && ["Enter", "ArrowDown"].includes(event.key)) links()[0]?.focus();
  else if (isTyping) return;
  else if (event.key === "j") move(1);
  else if (event.key === "k") move(-1);
  else if (event.key === "Escape" && openFile()) location.hash = "summary";
  else if (event.key === "/") {
    location.hash = "summary";
    nameFilter.focus();
  } else return;
  event.preventDefault();
}

/**
 * Back in the summary, the keyboard goes on from the file that was open.
 * @param {HashChangeEvent} event
 */
function onNavigation(event) {
  if (openFile() || document.activeElement === nameFilter) return;
  const left = document.getElementById(new URL(event.oldURL).hash.slice(1))?.closest(".file");
  const link = links().find((link) => link.hash === `#${left?.id}`);
  link?.focus();
}

/** Marks the lines on each witness's path that is unfolded. */
function markPaths() {
  for (const row of document.querySelectorAll(".visited")) row.classList.remove("visited");
  for (const step of document.querySelectorAll(".path[open] a")) {
    document.getElementById(step.getAttribute("href")?.slice(1) ?? "")?.classList.add("visited");
  }
}

function switchTheme() {
  const { style } = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  style.colorScheme = (style.colorScheme || preferred) === "dark" ? "light" : "dark";
}

find("#filters", HTMLFormElement).addEventListener("input", filter);
find("#theme", HTMLButtonElement).addEventListener("click", switchTheme);
for (const heading of headings) heading.addEventListener("click", () => sortBy(heading));
for (const button of document.querySelectorAll("[data-move]")) {
  button.addEventListener("click", () => move(Number(button.getAttribute("data-move"))));
}
document.addEventListener("keydown", onKey);
document.addEventListener("toggle", markPaths, true);
window.addEventListener("hashchange", onNavigation);
window.addEventListener("pageshow", filter);
