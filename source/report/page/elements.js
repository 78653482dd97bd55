// The page's parts. Text only ever enters as text nodes, so nothing that a user wrote becomes markup.

function header(parent, kicker, title, status, verdict) {
  document.title = `${title} · ${kicker}`;
  const head = parent.append('header');
  head.append('p').attr('class', 'kicker').text(kicker);
  head.append('h1').text(title);
  const line = head.append('p').attr('class', 'verdict');
  if (status)
    badge(line, status);
  line.append('span').text(verdict);
  return head;
}

function badge(parent, status) {
  const kind = ['converged', 'finished', 'failed'].includes(status) ? status : '';
  parent.append('span').attr('class', `status ${kind}`).text(status);
}

/** Pairs of a name and its value; those without a value are left out. */
function facts(parent, pairs) {
  const list = parent.append('dl').attr('class', 'facts');
  for (const [name, value] of pairs.filter(pair => pair[1] !== '–')) {
    const item = list.append('div');
    item.append('dt').text(name);
    item.append('dd').text(value);
  }
}

function section(parent, title) {
  const element = parent.append('section');
  element.append('h2').text(title);
  return element;
}

function card(parent, title) {
  const element = parent.append('div').attr('class', 'card');
  if (title)
    element.append('h3').text(title);
  return element;
}

const grid = parent => parent.append('div').attr('class', 'grid');
const controls = parent => parent.append('div').attr('class', 'controls');
const note = (parent, text) => parent.append('p').attr('class', 'note').text(text);

/** A column has a `title`, and `text(row)` or `fill(cell, row)`; `kind` is its class. Empty ones are left out. */
function table(parent, rows, allColumns) {
  const columns = allColumns.filter(column => column.fill || rows.some(row => column.text(row) !== '–'));
  const element = parent.append('div').attr('class', 'scroll').append('table');
  element.append('thead').append('tr').selectAll('th').data(columns).join('th')
    .attr('class', column => column.kind ? 'text' : null).text(column => column.title);
  const body = element.append('tbody');
  for (const row of rows) {
    const line = body.append('tr');
    for (const column of columns) {
      const cell = line.append('td').attr('class', column.isBest?.(row) ? 'best' : column.kind);
      if (column.fill)
        column.fill(cell, row);
      else
        cell.text(column.text(row));
    }
  }
}

/** Calls `onChange` with the index of the option. With nothing to choose from, it is not shown. */
function chooser(parent, name, label, options, onChange, chosen = 0) {
  if (options.length < 2)
    return;
  const element = parent.append('label').text(label).append('select').attr('name', name);
  element.selectAll('option').data(options).join('option').text(option => option);
  element.property('selectedIndex', chosen).on('change', () => onChange(element.property('selectedIndex')));
}

/** Returns a function that moves it and sets its text, without calling `onInput`. */
function slider(parent, name, label, max, step, onInput) {
  const element = parent.append('label').attr('class', 'slider').text(label);
  const input = element.append('input').attr('type', 'range').attr('name', name)
    .attr('min', 0).attr('max', max).attr('step', step).on('input', () => onInput(Number(input.property('value'))));
  const output = element.append('output');
  return (value, text) => {
    input.property('value', value);
    output.text(text);
  };
}

/** While the pointer is over the selection, shows what `textOf(datum)` gives, if anything. */
function withTip(selection, textOf) {
  const tip = d3.select('#tip');
  selection.on('mouseleave.tip', () => tip.property('hidden', true)).on('mousemove.tip', datum => {
    const text = textOf(datum);
    tip.property('hidden', !text).text(text);
    const left = Math.min(d3.event.clientX + 14, window.innerWidth - tip.node().offsetWidth - 20);
    tip.style('left', `${left}px`).style('top', `${d3.event.clientY + 16}px`);
  });
}
