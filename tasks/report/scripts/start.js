dutyDetails();
dutyChart();
trainDiagram();
document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-choose]");
  if (link) choice.set(dutiesByName.get(link.dataset.choose));
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && choice.set(null));
