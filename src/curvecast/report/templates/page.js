// Charts inside folded sections are drawn when opened, so a report of hundreds of regions loads at once.
function drawVisible() {
  const waiting = [...document.querySelectorAll(".chart:not([data-drawn])")];
  return Promise.all(waiting.filter((chart) => !chart.closest("details:not([open])")).map((chart) => {
    chart.dataset.drawn = "";
    const spec = JSON.parse(chart.nextElementSibling.textContent);
    const still = chart.parentElement.querySelector(".still");
    if (chart === document.querySelector(".chart")) fitFirstScreen(chart, spec);
    return vegaEmbed(chart, spec, { mode: "vega-lite", renderer: "svg", actions: false }).then(() => {
      still?.remove();
      // A screen reader then gives the chart's description, and not each of its marks.
      chart.setAttribute("role", "img");
    });
  }));
}

// The main chart gives up some height if that brings all of it, with its legend and axis, onto the first screen.
function fitFirstScreen(chart, spec) {
  const around = 100 + (spec.title ? 40 + 16 * spec.title.subtitle.length : 0);
  const room = Math.floor(innerHeight - chart.parentElement.getBoundingClientRect().top - scrollY) - around;
  if (room < 110 || room >= spec.height) return;
  spec.height = room;
  // An axis title far longer than its axis would take that height back.
  spec.config.axisY = { ...spec.config.axisY, titleLimit: Math.max(room + 50, 220) };
}

document.addEventListener("toggle", drawVisible, true);
drawVisible().then(() => { document.body.dataset.ready = ""; });

// In the app or a notebook the report is in a frame, where following this link would load the page around it.
document.querySelector('a[href="#notes"]')?.addEventListener("click", (event) => {
  event.preventDefault();
  document.getElementById("notes").scrollIntoView();
});

// Paper cannot be unfolded. The charts are drawn before the browser goes on to print.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:has(.chart):not([open], [hidden])")];
  for (const section of folded) section.open = true;
  drawVisible();
});
addEventListener("afterprint", () => { for (const section of folded) section.open = false; });

// A column sorts by the numbers behind it, largest first, or else by its text. Unknown values go last.
for (const table of document.querySelectorAll("table[data-order]")) {
  const order = JSON.parse(table.dataset.order), headers = [...table.querySelectorAll("th")];
  const rows = [...table.tBodies[0].rows].map((row, place) => ({ row, keys: order[place] }));
  headers.forEach((header, column) => header.addEventListener("click", () => {
    const rising = header.ariaSort ? header.ariaSort === "descending" : column === 0;
    for (const other of headers) other.ariaSort = null;
    header.ariaSort = rising ? "ascending" : "descending";
    const names = new Intl.Collator(document.documentElement.lang, { numeric: true }), sign = rising ? 1 : -1;
    rows.sort(column === 0
      ? (a, b) => sign * names.compare(a.row.cells[0].textContent, b.row.cells[0].textContent)
      : (a, b) => (a.keys[column] === null) - (b.keys[column] === null) || sign * (a.keys[column] - b.keys[column]));
    table.tBodies[0].append(...rows.map((each) => each.row));
  }));
}

for (const box of document.querySelectorAll("input[data-filter]")) {
  box.addEventListener("input", () => {
    for (const item of box.parentElement.querySelectorAll(box.dataset.filter)) {
      const text = (item.querySelector("summary") ?? item).textContent;
      item.hidden = !text.toLowerCase().includes(box.value.toLowerCase());
    }
  });
}
