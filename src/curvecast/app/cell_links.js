// Turn the bulletin's cells into buttons that tell the app which disease and place was clicked.
// `names` holds each pair of a disease and a place, as the report words them.
function linkCells(names) {
  const known = new Set(names.map((pair) => JSON.stringify(pair)));
  const pairOf = (a, b) => [[a, b], [b, a]].find((pair) => known.has(JSON.stringify(pair)));
  const text = (cell) => cell?.textContent.trim();

  function link(cell, pair) {
    if (!pair) return;
    const button = document.createElement("button");
    button.title = pair.join(" · ");
    button.ariaLabel = `${button.title}: ${text(cell)}`;
    button.append(...cell.childNodes);
    cell.append(button);
    cell.classList.add("link");
    cell.addEventListener("click", () => parent.postMessage({ curvecastCell: pair }, origin));
  }

  for (const table of document.querySelectorAll("table")) {
    const headers = [...table.tHead.rows[0].cells].map(text);
    for (const row of table.tBodies[0].rows) {
      // An alert's row begins with both names. In the grid, one heads the row and the other the column.
      const [first, second] = [...row.cells].map(text), alert = pairOf(first, second);
      [...row.cells].forEach((cell, at) => link(cell, alert ? at < 3 && alert : at && pairOf(first, headers[at])));
    }
  }

  document.head.insertAdjacentHTML("beforeend", `<style>
    body.wide main { padding: 0 2px }
    @media (max-width: 1100px) { body.wide :is(th, td) { padding-inline: 0.25rem; font-size: 0.8rem } }
    .link { cursor: pointer }
    .link button { all: unset }
    .link:hover, .link:focus-within { outline: 2px solid var(--blue); outline-offset: -2px }
  </style>`);
}
