// The toolbar of a page to print: its button, and a filter that keeps the parts of one depot or one supplier.
{
  const filter = document.querySelector(".toolbar [data-filters]");
  const attribute = `data-${filter?.getAttribute("data-filters")}`;
  document.getElementById("print")?.addEventListener("click", () => window.print());
  filter?.addEventListener("change", ({ target }) => {
    const chosen = /** @type {HTMLSelectElement} */ (target).value;
    for (const part of document.querySelectorAll(`[${attribute}]`)) {
      part.toggleAttribute("hidden", chosen !== "" && part.getAttribute(attribute) !== chosen);
    }
  });
}
