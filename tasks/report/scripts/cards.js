"use strict";

// Sets each card in the largest type that fits its page. All cards are measured before any is changed, which keeps
// it to one layout a round. A duty too long for the smallest runs on to a second page: nothing is cut off.
function fitCards() {
  const MOST_POINTS = 650; // the height that a card has for its lines
  /** @type {[number, number][]} */
  const sizes = [[11, 0.45], [11, 0.25], [10, 0.22], [9, 0.2], [8.5, 0.12], [8, 0.08], [7.5, 0.06], [7, 0.06], [6, 0.04]];
  const tooWide = (lines) => lines.scrollWidth > lines.clientWidth + 1;
  const overflows = (lines) => lines.scrollHeight > lines.clientHeight + 1 || tooWide(lines);
  const leastHeight = (rows, [points, padding]) => rows * points * (1.25 + 2 * padding);
  const cards = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".lines")]);
  let crowded = cards.map((lines) => {
    // Sizes at which even unwrapped rows are too tall need no trying.
    const rows = lines.querySelectorAll("tr").length;
    const untried = sizes.filter((size) => size === sizes.at(-1) || leastHeight(rows, size) <= MOST_POINTS);
    return { lines, untried, wide: false };
  });
  while (crowded.length) {
    for (const { lines, untried, wide } of crowded) {
      const [[points, padding]] = untried.splice(0, 1);
      lines.style.cssText = `--size: ${points}pt; --pad: ${padding}em`;
      if (wide && points < 9) lines.classList.add("wrapped");
    }
    crowded = crowded.filter(({ lines }) => overflows(lines)).map((card) => ({ ...card, wide: tooWide(card.lines) }));
    for (const { lines, untried } of crowded) if (!untried.length) lines.closest(".card")?.classList.add("overlong");
    crowded = crowded.filter(({ untried }) => untried.length);
  }
}

const field = (id) => /** @type {HTMLSelectElement | null} */ (document.getElementById(id));
/** @type {Record<string, Record<string, string>>} */
const cardDates = JSON.parse(document.getElementById("card-dates")?.textContent ?? "{}");
const forAllDates = new Map([...document.querySelectorAll("[data-of-date]")].map((part) => [part, part.textContent]));

// Cards are for all of a plan's dates, or for the one that is chosen: with its own revision and its own reliefs.
function showDate() {
  const date = field("date-filter")?.value ?? "";
  for (const [part, usual] of forAllDates) {
    part.textContent = date ? cardDates[date][part.getAttribute("data-of-date") ?? ""] ?? "" : usual;
  }
  for (const note of document.querySelectorAll("[data-on], [data-not-on]")) {
    const holds = note.getAttribute("data-on")?.includes(date) ?? !note.getAttribute("data-not-on")?.includes(date);
    note.toggleAttribute("hidden", date !== "" && !holds);
  }
  // A phone shows the cards at its own width, so they take the size of the paper while they are measured.
  document.body.classList.remove("fitted");
  fitCards();
  document.body.classList.add("fitted");
}

const [dateFilter, asked] = [field("date-filter"), new URLSearchParams(location.search).get("date") ?? ""];
if (dateFilter && Object.hasOwn(cardDates, asked)) dateFilter.value = asked;
dateFilter?.addEventListener("change", showDate);
showDate();
