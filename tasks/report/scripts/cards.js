"use strict";

// Sets each card in the largest type that fits its page. All cards are measured before any is changed, which keeps
// it to one layout a size. A duty too long for the smallest runs on to a second page: nothing is cut off.
function fitCards() {
  const sizes = [[11, 0.25], [10, 0.22], [9, 0.2], [8.5, 0.12], [8, 0.08], [7.5, 0.06], [7, 0.06], [6, 0.04]];
  const tooWide = (lines) => lines.scrollWidth > lines.clientWidth + 1;
  const overflows = (lines) => lines.scrollHeight > lines.clientHeight + 1 || tooWide(lines);
  let crowded = [...document.querySelectorAll(".lines")];
  for (const [points, padding] of sizes) {
    crowded = crowded.filter(overflows);
    if (points < 9) crowded.filter(tooWide).forEach((lines) => lines.classList.add("wrapped"));
    for (const lines of crowded) lines.style.cssText = `--size: ${points}pt; --pad: ${padding}em`;
  }
  for (const lines of crowded.filter(overflows)) lines.closest(".card").classList.add("overlong");
}

fitCards();
document.getElementById("print").addEventListener("click", () => window.print());
document.getElementById("depot-filter").addEventListener("change", ({ target }) => {
  for (const card of document.querySelectorAll(".card")) {
    card.hidden = target.value !== "" && card.dataset.depot !== target.value;
  }
});
