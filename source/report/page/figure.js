// Figures, and what charts and maps share. All their style is in attributes, so a saved one looks the same.

const INK = '#1d2733';
const SOFT = '#5b6776';
const RULE = '#e6e9ed';
/** Okabe and Ito's colours, which colour-blind readers can tell apart. Markers and dashes differ as well. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const MARKERS = [d3.symbolCircle, d3.symbolSquare, d3.symbolTriangle, d3.symbolDiamond, d3.symbolCross, d3.symbolStar];

const styleNumber = index => ({
  colour: COLOURS[index % COLOURS.length],
  marker: MARKERS[index % MARKERS.length],
  dash: index >= COLOURS.length ? '5 3' : null,
});

const svgText = svg => new XMLSerializer().serializeToString(svg);

class Figure {
  constructor(parent, name, title, width = 540) {
    this.width = width;
    this.element = parent.append('figure').attr('id', name);
    const caption = this.element.append('figcaption');
    this.title = caption.append('h3').text(title);
    caption.append('button').attr('class', 'save').text('Save SVG').on('click', () => this.save(name));
    this.svg = this.element.append('svg').attr('role', 'img').attr('aria-label', title).attr('fill', INK)
      .attr('font-family', 'system-ui, Helvetica, Arial, sans-serif').attr('font-size', 12);
    this.svg.append('rect').attr('width', '100%').attr('height', '100%').attr('fill', 'white');
    this.content = this.svg.append('g');
    this.note = note(this.element, '');
  }

  /** Returns an empty group, with its origin at this point. */
  clear(left, top) {
    this.content.attr('transform', `translate(${left},${top})`).selectAll('*').remove();
    return this.content;
  }

  setHeight(height) {
    this.svg.attr('viewBox', `0 0 ${this.width} ${height}`).attr('width', this.width).attr('height', height);
  }

  save(name) {
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([svgText(this.svg.node())], {type: 'image/svg+xml'}));
    link.download = `${name}.svg`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}

const label = (group, x, y, text, anchor = 'start') =>
  group.append('text').attr('x', x).attr('y', y).attr('text-anchor', anchor).text(text);

const box = (group, x, y, width, height, fill) =>
  group.append('rect').attr('x', x).attr('y', y).attr('width', width).attr('height', height).attr('fill', fill);

const stroke = (group, path, colour, width = 1) => group.append('path').attr('d', path).attr('fill', 'none')
  .attr('stroke', colour).attr('stroke-width', width).attr('stroke-linejoin', 'round');

const marker = (group, x, y, {marker: type, colour}, size = 42) =>
  group.append('path').attr('transform', `translate(${x},${y})`).attr('d', d3.symbol().type(type).size(size))
    .attr('fill', colour).attr('stroke', 'white').attr('stroke-width', 0.7);

/** Fonts differ in their superscript digits, so an exponent is set as raised text. */
function raiseExponent(text) {
  const [, base, exponent] = text.text().match(/^(.*?)([⁻⁰¹²³⁴-⁹]*)$/);
  if (exponent)
    text.text(base).append('tspan').attr('dy', '-0.5em').attr('font-size', 9).text(exponent.normalize('NFKC'));
}

/** An `axis` has a `scale`, `ticks`, their `format` and a `label`. `room` is that left of the vertical one. */
function drawAxis(group, side, axis, {height, width, room}) {
  const make = side === 'left' ? d3.axisLeft : d3.axisBottom;
  const drawn = group.append('g').attr('class', 'axis').attr('transform', `translate(0,${side === 'left' ? 0 : height})`)
    .call(make(axis.scale).tickValues(axis.ticks).tickFormat(axis.format).tickSize(4).tickSizeOuter(0).tickPadding(5))
    .attr('font-family', null).attr('font-size', 11.5).attr('color', SOFT);
  drawn.selectAll('text').each((_, k, texts) => raiseExponent(d3.select(texts[k])));
  const title = side === 'left'
    ? label(group, -height / 2, 13 - room, axis.label, 'middle').attr('transform', 'rotate(-90)')
    : label(group, width / 2, height + 38, axis.label, 'middle');
  title.attr('class', 'axis-label').attr('font-size', 13);
}

/** Sets the named items in rows from `top` down, and returns the height that they take. */
function drawLegend(group, items, top, width) {
  const most = 16;
  let x = 0;
  let y = top + 10;
  for (const item of items.length > most ? [...items.slice(0, most - 1), {name: `and ${items.length - most + 1} more`}] : items) {
    const entry = group.append('g').attr('class', 'legend');
    if (item.colour && !item.isScatter)
      stroke(entry, 'M0,-4h22', item.colour, item.weight ?? 1.8).attr('stroke-dasharray', item.dash);
    if (item.marker)
      marker(entry, 11, -4, item);
    const text = label(entry, item.colour ? 28 : 0, 0, shortened(item.name, 60));
    const length = 28 + text.node().getComputedTextLength();
    if (x > 0 && x + length > width) {
      x = 0;
      y += 19;
    }
    entry.attr('transform', `translate(${x},${y})`);
    x += length + 18;
  }
  return items.length > 0 ? y - top + 9 : 0;
}

/** A strip of colours with an axis below. Returns its height. */
function drawColourBar(group, colours, axis, top, width) {
  const bar = group.append('g').attr('class', 'colour-bar').attr('transform', `translate(0,${top})`);
  colours.forEach((colour, k) =>
    box(bar, k * width / colours.length, 0, width / colours.length, 10, colour).attr('shape-rendering', 'crispEdges'));
  drawAxis(bar, 'bottom', axis, {height: 10, width});
  bar.select('.domain').remove();
  return 54;
}
