"use strict";
// Marking blocks on a sheet. A mark is {flag, sheet, rows: [first, last], columns: [first, last]}.
// Only the cells in view are drawn, and a cell's text is only ever set as text.
const data = JSON.parse(document.getElementById("marking").textContent);
const byId = id => document.getElementById(id);
const BLOCKS = {
  "--flows": {name: "Flows", role: "flows", what: "the figures of sales from sector to sector, or of the use table"},
  "--final-demand": {name: "Final demand", role: "demand", what: "the figures of final demand", several: true},
  "--primary-inputs": {name: "Primary inputs", role: "added", what: "the figures of wages, taxes and the like", several: true},
  "--output": {name: "Output", role: "output", what: "the row or column of output"},
  "--labels": {name: "Labels", role: "label", what: "the column of sector codes"},
  "--supply": {name: "Supply", role: "supply", what: "the figures of the supply table"},
};
const HEIGHT = 22, WIDTH = 84, STUB = 190, HEAD = 44;
let marks = data.given, flag = "--flows", sheet = (marks[0] || data.guessed[0] || {sheet: 0}).sheet;
let corner = null, cursor = [0, 0], verdicts = {rows: new Map(), columns: new Map()};

const letters = k => (k < 26 ? "" : letters(Math.floor(k / 26) - 1)) + String.fromCharCode(65 + k % 26);
const cellName = (row, column) => letters(column) + (row + 1);
const span = ([first, last]) => Array.from({length: last - first + 1}, (_, k) => first + k);
const within = (k, [first, last]) => first <= k && k <= last;
const sum = values => values.reduce((a, b) => a + b, 0);
const total = (lines, size) => span([0, size - 1]).map(k => sum(lines.map(line => line[k])));
const marked = flag => marks.filter(mark => mark.flag === flag);
const cell = (sheet, row, column) => data.sheets[sheet].cells[row]?.[column] ?? "";
const number = value => (typeof value === "number" ? value : 0);
const figure = value => value.toLocaleString("en", Math.abs(value) < 1000 ? {maximumSignificantDigits: 4} : {maximumFractionDigits: 0});

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), {textContent: text}, properties);
}

// The command

function address(mark) {
  const cells = mark.flag === "--labels"
    ? [...new Set(mark.columns)].map(letters).join(":")
    : `${cellName(mark.rows[0], mark.columns[0])}:${cellName(mark.rows[1], mark.columns[1])}`;
  return data.sheets[mark.sheet].prefix + cells;
}

function quoted(word) {
  if (/^[\w+=:./-]+$/.test(word)) return word;
  if (data.windows) return `'${word.replace(/['\u2018-\u201b]/g, "$&$&")}'`; // for PowerShell
  return `'${word.replaceAll("'", `'"'"'`)}'`;
}

function command() {
  const options = Object.keys(BLOCKS).flatMap(marked).flatMap(mark => [mark.flag, address(mark)]);
  return [...data.command, ...options].map(quoted);
}

// The sums

function allowance(value, terms, rounding) {
  return Math.max(1e-4 * Math.abs(value), terms * rounding / 2, 1e-9);
}

// Which lines are no sum of a run of their neighbours. Sums may nest, and may lead their parts.
function withoutSubtotals(lines, rounding) {
  const sizes = lines.map(line => sum(line.map(Math.abs))), sums = lines.map(sum);
  let leaves = lines.map((_, k) => k).filter(k => sizes[k]);
  const isSum = k => [-1, 1].some(step => {
    const parts = [];
    let running = 0;
    for (let at = leaves.indexOf(k) + step; leaves[at] !== undefined; at += step) {
      parts.push(lines[leaves[at]]);
      running += sums[leaves[at]];
      if (parts.length < 2 || Math.abs(running - sums[k]) > 0.01 * sizes[k]) continue;
      const fits = (value, j) => Math.abs(value - lines[k][j]) <= allowance(value, parts.length + 1, rounding);
      if (total(parts, lines[k].length).every(fits)) return true;
    }
    return false;
  });
  for (const k of [...leaves].sort((a, b) => sizes[a] - sizes[b])) {
    if (isSum(k)) leaves = leaves.filter(leaf => leaf !== k);
  }
  return lines.map((_, k) => k).filter(k => !sizes[k] || leaves.includes(k));
}

// A block's sectors, and their sums both ways.
function matrix(mark) {
  const at = (row, column) => cell(mark.sheet, row, column), rounding = data.sheets[mark.sheet].rounding;
  const holdsFigures = cells => cells.some(value => typeof value === "number");
  const isSector = (cells, label) => holdsFigures(cells) || (label !== "" && cells.every(value => value.length < 4));
  const allRows = span(mark.rows), allColumns = span(mark.columns);
  let rows = allRows.filter(r => isSector(allColumns.map(c => at(r, c)), at(r, mark.columns[0] - 1)));
  let columns = allColumns.filter(c => isSector(allRows.map(r => at(r, c)), at(mark.rows[0] - 1, c)));
  rows = withoutSubtotals(rows.map(r => columns.map(c => number(at(r, c)))), rounding).map(k => rows[k]);
  columns = withoutSubtotals(columns.map(c => rows.map(r => number(at(r, c)))), rounding).map(k => columns[k]);
  const sums = {
    rows: rows.map(r => sum(columns.map(c => number(at(r, c))))),
    columns: columns.map(c => sum(rows.map(r => number(at(r, c))))),
  };
  return {mark, rows, columns, sums, rounding};
}

// A mark's lines, each with one figure for each of the flows' rows, or columns. Null if it has not.
function linesOf(mark, flows, side) {
  const other = side === "rows" ? "columns" : "rows", sectors = flows[side], home = flows.mark[side];
  for (const [along, across] of [[side, other], [other, side]]) {
    const [first, last] = mark[along];
    let there = null;
    if (along === side && mark.sheet === flows.mark.sheet && sectors.every(k => within(k, mark[along]))) there = sectors;
    else if (last - first + 1 === sectors.length) there = span(mark[along]);
    else if (last - first === home[1] - home[0]) there = sectors.map(k => k - home[0] + first);
    const at = (line, k) => number(along === "rows" ? cell(mark.sheet, k, line) : cell(mark.sheet, line, k));
    if (there) return span(mark[across]).map(line => there.map(k => at(line, k)));
  }
  return null;
}

function judge() {
  verdicts = {rows: new Map(), columns: new Map()};
  if (!marked("--flows").length) return [["", "Mark the flows first."]];
  const flows = matrix(marked("--flows")[0]), said = [];
  const shape = `${flows.rows.length} rows and ${flows.columns.length} columns`;
  if (!flows.rows.length || !flows.columns.length) return [["bad", "The flows have no figures."]];
  const linesFor = (flag, side) => marked(flag).flatMap(mark => {
    const lines = linesOf(mark, flows, side);
    if (!lines) said.push(["bad", `${BLOCKS[flag].name} at ${address(mark)} does not have one figure for each of the ${flows[side].length} ${side} of the flows.`]);
    return lines || [];
  });
  const borders = {rows: linesFor("--final-demand", "rows"), columns: linesFor("--primary-inputs", "columns")};
  const parts = side => {
    const lines = [flows.sums[side], ...borders[side]];
    return [lines[0], ...withoutSubtotals(lines, flows.rounding * flows.rows.length / 4).filter(k => k).map(k => lines[k])];
  };
  const lines = {rows: parts("rows"), columns: parts("columns")}, targets = {}, [supply] = marked("--supply");
  const goals = {rows: "output", columns: "output"};
  if (supply) {
    const made = matrix(supply).sums, fits = (a, b) => a.length === flows.rows.length && b.length === flows.columns.length;
    if (fits(made.rows, made.columns)) Object.assign(targets, made);
    else if (fits(made.columns, made.rows)) Object.assign(targets, {rows: made.columns, columns: made.rows});
    else return [["bad", `The flows have ${shape}, and supply has ${made.rows.length} and ${made.columns.length}.`]];
    const printed = printedTotal(total(lines.rows, flows.rows.length), flows, supply);
    if (printed && borders.rows.length) [targets.rows, goals.rows] = printed;
  } else if (flows.rows.length !== flows.columns.length) {
    return [["bad", `The flows have ${shape}, without subtotals. Correct them; or if they are a use table, mark the supply table.`]];
  } else if (marked("--output").length) {
    targets.rows = targets.columns = linesFor("--output", marked("--output")[0].rows[0] === marked("--output")[0].rows[1] ? "columns" : "rows")[0];
  } else if (borders.rows.length && borders.columns.length) {
    goals.rows = "the same as their columns";
    targets.rows = total(lines.columns, flows.rows.length);
  }
  said.unshift(["", `The flows have ${shape}, without subtotals.`]);
  for (const [side, needed] of [["rows", "final demand"], ["columns", "primary inputs"]]) {
    if (!borders[side].length) said.push(["", `Mark ${needed} to see whether the ${side} add up.`]);
    else if (targets[side]) said.push(...compare(flows, side, lines[side], targets[side], goals[side], supply));
  }
  if (!targets.rows && borders.rows.length + borders.columns.length) said.push(["", "Mark output, or both final demand and primary inputs, to have something to add up to."]);
  return said;
}

// Uses add up to more than is made at home: to a column of total supply, if a sheet prints one.
function printedTotal(uses, flows, supply) {
  const fits = (value, k) => Math.abs(value - uses[k]) <= allowance(value, flows.columns.length, flows.rounding);
  const rows = flows.rows.map(row => row - flows.mark.rows[0] + supply.rows[0]);
  for (const sheet of [supply.sheet, ...data.sheets.keys()]) {
    for (const column of data.sheets[sheet].cells[0].keys()) {
      const values = rows.map(row => number(cell(sheet, row, column)));
      if (values.every(fits)) return [values, `the total in column ${data.sheets[sheet].prefix}${letters(column)}`];
    }
  }
  return null;
}

// Whether each line of one side adds up. Imports may be printed positive, so one sign may change.
function compare(flows, side, lines, target, goal, hasSupply) {
  const terms = flows.rows.length + lines.length + 1, plain = total(lines, target.length);
  const misses = sums => span([0, target.length - 1]).filter(k => Math.abs(sums[k] - target[k]) > allowance(target[k], terms, flows.rounding));
  const flipped = lines.slice(1).map(line => plain.map((value, k) => value - 2 * line[k]));
  const sums = [plain, ...flipped].find(sums => !misses(sums).length) || plain, off = misses(sums);
  flows[side].forEach((line, k) => verdicts[side].set(line, !off.includes(k)));
  if (!off.length) return [["good", `All ${target.length} ${side} add up to ${goal}${sums === plain ? "" : ", with one line subtracted"}.`]];
  const name = k => (side === "rows" ? `row ${flows.rows[k] + 1}` : `column ${letters(flows.columns[k])}`);
  const examples = off.slice(0, 3).map(k => `${name(k)} has ${figure(sums[k])} for ${figure(target[k])}`);
  const said = [["bad", `${off.length} of ${target.length} ${side} do not add up to ${goal}: ${examples.join(", ")}${off.length > 3 ? ", and so on" : ""}.`]];
  if (hasSupply && side === "rows") said.push(["", "Imports, margins and taxes beside the supply table are not counted here. The command looks for them."]);
  return said;
}

// The sheet

const view = byId("view");
let lefts = [];

function showSheet(index) {
  [sheet, corner, cursor] = [index, null, [0, 0]];
  const cells = data.sheets[sheet].cells;
  const isStub = column => cells.filter(row => row[column].length > 14).length > cells.length / 4;
  lefts = [HEAD];
  cells[0].forEach((_, column) => lefts.push(lefts[column] + (isStub(column) ? STUB : WIDTH)));
  Object.assign(byId("extent").style, {width: `${lefts.at(-1)}px`, height: `${(cells.length + 1) * HEIGHT}px`});
  byId("sheets").value = sheet;
  view.scrollTo(0, 0);
}

function box(text, className, left, top, width) {
  const made = element("div", text, {className});
  made.style.cssText = `left:${left}px;top:${top}px;width:${width}px`;
  return made;
}

// A title runs on over the blank cells beside it, as in a spreadsheet.
function spill(made, row, column) {
  const cells = data.sheets[sheet].cells[row], next = cells.findIndex((value, k) => k > column && value !== "");
  const text = element("span", made.textContent);
  text.style.width = `${lefts.at(next) - lefts[column] - 6}px`;
  made.textContent = "";
  made.classList.add("spills");
  return text;
}

function draw() {
  const cells = data.sheets[sheet].cells, x = view.scrollLeft, y = view.scrollTop, boxes = [];
  const rows = span([Math.floor(y / HEIGHT), Math.min(cells.length - 1, Math.ceil((y + view.clientHeight) / HEIGHT))]);
  const columns = span([0, lefts.length - 2]).filter(c => lefts[c + 1] > x && lefts[c] < x + view.clientWidth);
  const here = marks.filter(mark => mark.sheet === sheet), isHome = marked("--flows")[0]?.sheet === sheet;
  for (const row of rows) for (const column of columns) {
    const value = cells[row][column], isFigure = typeof value === "number";
    const mark = here.findLast(mark => within(row, mark.rows) && within(column, mark.columns));
    const is = place => place && place[0] === row && place[1] === column;
    const classes = [isFigure && "figure", mark && BLOCKS[mark.flag].role, is(corner) && "corner", is(cursor) && "cursor"];
    const made = box(isFigure ? figure(value).replaceAll(",", "") : value, classes.filter(Boolean).join(" "), lefts[column], (row + 1) * HEIGHT, lefts[column + 1] - lefts[column]);
    if (!isFigure && value && cells[row][column + 1] === "") made.append(spill(made, row, column));
    made.dataset.cell = cellName(row, column);
    made.title = describe(row, column);
    boxes.push(made);
  }
  const head = (name, verdict, ...place) => isHome && verdict !== undefined
    ? box(`${name} ${verdict ? "✓" : "✗"}`, `head ${verdict ? "adds" : "misses"}`, ...place) : box(name, "head", ...place);
  boxes.push(...rows.map(r => head(String(r + 1), verdicts.rows.get(r), x, (r + 1) * HEIGHT, HEAD)));
  boxes.push(...columns.map(c => head(letters(c), verdicts.columns.get(c), lefts[c], y, lefts[c + 1] - lefts[c])));
  byId("extent").replaceChildren(...boxes, box("", "head", x, y, HEAD));
}

// A cell's address with the words that head its row and column, which may be out of view.
function describe(row, column) {
  const cells = data.sheets[sheet].cells, isText = value => typeof value === "string" && value.length > 1;
  const heads = [cells[row].slice(0, Math.min(column, 8)), cells.slice(0, Math.min(row, 12)).map(line => line[column])];
  const [stub, header] = heads.map(texts => texts.filter(isText).slice(-2).join(" "));
  return [`${cellName(row, column)}: ${cells[row][column]}`, stub && `Row: ${stub}`, header && `Column: ${header}`].filter(Boolean).join("  ·  ");
}

function reveal(row, column) {
  cursor = [row, column];
  const clamp = (at, least, most) => Math.min(Math.max(at, least), most);
  view.scrollTo(
    clamp(view.scrollLeft, lefts[column + 1] - view.clientWidth, lefts[column] - HEAD),
    clamp(view.scrollTop, (row + 2) * HEIGHT - view.clientHeight, row * HEIGHT),
  );
  byId("where").textContent = describe(row, column);
  draw();
}

function add(first, last) {
  const ends = k => [Math.min(first[k], last[k]), Math.max(first[k], last[k])];
  const mark = {flag, sheet, rows: ends(0), columns: ends(1)};
  const meets = (a, b) => a[0] <= b[1] && b[0] <= a[1];
  const overlaps = other => other.sheet === sheet && meets(other.rows, mark.rows) && meets(other.columns, mark.columns);
  marks = [...marks.filter(other => other.flag !== flag || (BLOCKS[flag].several && !overlaps(other))), mark];
  corner = null;
}

function choose(row, column) {
  cursor = [row, column];
  if (corner) add(corner, cursor);
  else corner = cursor;
  update();
}

function position(name) {
  const [, letters, digits] = /^([A-Z]+)(\d+)$/.exec(name.trim().toUpperCase()) || [];
  const place = letters && [digits - 1, [...letters].reduce((k, letter) => 26 * k + letter.charCodeAt(0) - 64, 0) - 1];
  return place && data.sheets[sheet].cells[place[0]]?.[place[1]] !== undefined ? place : null;
}

function update() {
  byId("blocks").querySelectorAll("button").forEach(button => button.setAttribute("aria-pressed", button.value === flag));
  byId("prompt").textContent = corner
    ? `From ${cellName(...corner)}: now click the last cell. Escape starts again.`
    : `Click the first cell of ${BLOCKS[flag].what}.${BLOCKS[flag].several ? " You may mark several ranges." : ""}`;
  byId("marks").replaceChildren(...marks.map(mark => element("button", `${BLOCKS[mark.flag].name} ${address(mark)} ×`, {
    className: BLOCKS[mark.flag].role, title: "Remove this mark",
    onclick: () => { marks = marks.filter(other => other !== mark); update(); },
  })));
  byId("sums").replaceChildren(...judge().map(([className, text]) => element("li", text, {className})));
  byId("command").replaceChildren(...command().flatMap(word => [" ", element("span", word)]).slice(1));
  const counts = Object.entries(verdicts).filter(([, lines]) => lines.size)
    .map(([side, lines]) => `${[...lines.values()].filter(Boolean).length} of ${lines.size} ${side}`);
  byId("brief").textContent = counts.length ? `${counts.join(" and ")} add up.` : "";
  byId("copy").textContent = "Copy";
  draw();
}

function start() {
  byId("sheets").append(...data.sheets.map((one, value) => element("option", one.name, {value})));
  byId("sheets").onchange = event => { showSheet(Number(event.target.value)); update(); };
  byId("blocks").append(...Object.entries(BLOCKS).map(([value, block]) => element("button", block.name, {
    value, className: block.role, onclick: () => { [flag, corner] = [value, null]; update(); },
  })));
  view.onscroll = onresize = byId("marker").ontoggle = draw;
  view.onclick = event => event.target.dataset.cell && choose(...position(event.target.dataset.cell));
  view.onmouseover = event => { if (event.target.dataset.cell) byId("where").textContent = event.target.title; };
  view.onkeydown = event => {
    const step = {ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1]}[event.key];
    const next = step && [cursor[0] + step[0], cursor[1] + step[1]];
    if (next && data.sheets[sheet].cells[next[0]]?.[next[1]] !== undefined) reveal(...next);
    else if (event.key === "Enter") choose(...cursor);
    if (step) event.preventDefault();
  };
  onkeydown = event => { if (event.key === "Escape") { corner = null; update(); } };
  byId("jump").onchange = event => {
    const places = event.target.value.split(":").map(position);
    if (places.length > 2 || places.includes(null)) {
      byId("where").textContent = "Type a cell of this sheet, such as D8, or a range, such as D8:CW105.";
      return;
    }
    if (places.length === 2) add(...places);
    event.target.value = "";
    reveal(...places.at(-1));
    update();
  };
  byId("guessed").hidden = !data.guessed.length;
  byId("guessed").onclick = () => { marks = data.guessed; showSheet(marks[0].sheet); update(); };
  byId("copy").onclick = () => {
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = document.execCommand("copy") ? "Copied" : "Now press Ctrl+C";
  };
  showSheet(sheet);
  update();
}

if (data.sheets.length) start();
