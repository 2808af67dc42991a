// The form hides the main table's lines that do not match, and the columns of other datasets.
const filters = document.querySelector("#filters");
const filter = () => {
  const { search, protocol, family, stores } = Object.fromEntries(new FormData(filters));
  for (const cell of document.querySelectorAll("[data-protocol]")) {
    cell.hidden = protocol !== "" && cell.dataset.protocol !== protocol;
  }
  const lines = [...document.querySelectorAll(".main tbody tr")];
  for (const line of lines) {
    const words = `${line.cells[0].textContent} ${line.dataset.family}`.toLowerCase();
    line.hidden = !(
      words.includes(search.trim().toLowerCase()) &&
      ["", line.dataset.family].includes(family) &&
      ["", line.dataset.stores].includes(stores) &&
      line.querySelector("[data-protocol][data-value]:not([hidden])")
    );
  }
  const shown = lines.filter((line) => !line.hidden).length;
  filters.querySelector("output").value = `${shown} of ${lines.length} methods`;
};
filters.addEventListener("input", filter);
filters.addEventListener("submit", (event) => event.preventDefault());
addEventListener("pageshow", filter);
filters.hidden = false;
