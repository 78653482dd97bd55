// Charts of lines, points and bars.

/** Round values with a format that tells them apart. */
function linearTicks(scale, count) {
  const ticks = scale.ticks(count);
  const largest = d3.max(ticks, Math.abs);
  const digits = ticks.length > 1 ? 1 + Math.ceil(Math.log10(largest / Math.abs(ticks[1] - ticks[0]))) : 3;
  return {ticks, format: asDigits(Math.min(digits, 16))};
}

function logarithmicAxis([lowest, highest], range) {
  const pad = Math.max(highest / lowest, 2) ** 0.06;
  const scale = d3.scaleLog([lowest / pad, highest * pad], range);
  const [first, last] = scale.domain().map(Math.log10);
  const decades = d3.range(Math.floor(first), last).map(k => Number(`1e${k}`));
  const within = ticks => ticks.filter(tick => tick >= lowest / pad && tick <= highest * pad);
  if (last - first < 0.7)
    return {scale, ...linearTicks(d3.scaleLinear(scale.domain(), range), 5)};
  if (last - first < 2.2)
    return {scale, ticks: within(decades.flatMap(tick => [tick, 2 * tick, 5 * tick])), format: asDigits(1)};
  const power = tick => Math.round(Math.log10(tick));
  const step = Math.ceil((last - first) / 9);
  return {scale, ticks: within(decades).filter(tick => power(tick) % step === 0), format: tick => `10${superscript(power(tick))}`};
}

function linearAxis([lowest, highest], range, {fromZero, isWhole}) {
  const pad = 0.05 * (highest - (fromZero ? 0 : lowest)) || 0.05 * Math.abs(highest) || 1;
  const scale = d3.scaleLinear([fromZero ? 0 : lowest - pad, highest + pad], range);
  const {ticks, format} = linearTicks(scale, 6);
  return {scale, ticks: isWhole ? ticks.filter(Number.isInteger) : ticks, format};
}

/** `type` is linear, log or names; `ticks` and `format` override the usual ones. */
function makeAxis(spec, values, range) {
  if (spec.type === 'names') {
    const names = distinct(values);
    const room = Math.max(4, Math.floor(Math.abs(range[1] - range[0]) / names.length / 6.2));
    return {scale: d3.scalePoint(names, range).padding(0.5), ticks: names, format: name => shortened(name, room), ...spec};
  }
  const make = spec.type === 'log' ? logarithmicAxis : linearAxis;
  return {...make(d3.extent(values), range, {isWhole: values.every(Number.isInteger), ...spec}), ...spec};
}

const canShow = (spec, value) => spec.type === 'names' || (isNumber(value) && (spec.type !== 'log' || value > 0));

function drawSeries(group, series, x, y) {
  const drawn = group.append('g').attr('class', 'series');
  const line = d3.line().x(point => x(point.x)).y(point => y(point.y));
  if (!series.isScatter)
    stroke(drawn, line(series.points), series.colour, series.weight ?? 1.8).attr('stroke-dasharray', series.dash);
  for (const point of series.marker ? series.points : []) {
    const size = series.size ?? (series.points.length > 24 ? 24 : 46);
    const mark = marker(drawn, x(point.x), y(point.y), series, size).attr('class', 'point');
    if (point.isDoubtful)
      mark.attr('fill', 'white').attr('stroke', series.colour).attr('stroke-width', 1.4);
    withTip(mark, () => point.tip);
  }
}

/**
 * A series has `points` with `x`, `y` and a `tip`, a style as from `styleNumber`, and a `name` if it belongs in the
 * legend. Returns the group and the scales, for annotations.
 */
function drawChart(figure, xSpec, ySpec, allSeries) {
  const room = 70;
  const size = {width: figure.width - room - 14, height: 290, room};
  const group = figure.clear(room, 8);
  const series = allSeries
    .map(one => ({...one, points: one.points.filter(point => canShow(xSpec, point.x) && canShow(ySpec, point.y))}))
    .filter(one => one.points.length > 0);
  const points = series.flatMap(one => one.points);
  if (points.length === 0) {
    label(group, size.width / 2, 60, 'There is nothing to plot.', 'middle').attr('fill', SOFT);
    figure.setHeight(120);
    return null;
  }

  const x = makeAxis(xSpec, points.map(point => point.x), [0, size.width]);
  const y = makeAxis(ySpec, points.map(point => point.y), [size.height, 0]);
  stroke(group, x.ticks.map(tick => `M${x.scale(tick) + 0.5},0V${size.height}`).join('') +
    y.ticks.map(tick => `M0,${y.scale(tick) + 0.5}H${size.width}`).join(''), RULE);
  drawAxis(group, 'bottom', x, size);
  drawAxis(group, 'left', y, size);
  const annotations = group.append('g');
  for (const one of series)
    drawSeries(group, one, x.scale, y.scale);
  const legendTop = size.height + 52;
  figure.setHeight(8 + legendTop + drawLegend(group, series.filter(one => one.name), legendTop, size.width));
  return {group: annotations, x: x.scale, y: y.scale, series, ...size};
}

/** The simple fraction nearest to a slope, if one is near. */
function simpleSlope(slope) {
  for (const [denominator, reach] of [[1, 0.15], [2, 0.05], [3, 0.05]]) {
    const numerator = Math.round(slope * denominator);
    if (numerator !== 0 && Math.abs(slope - numerator / denominator) <= reach)
      return {value: numerator / denominator, text: withMinus(denominator > 1 ? `${numerator}/${denominator}` : `${numerator}`)};
  }
  return null;
}

/** On logarithmic axes: beside each series, a triangle with the slope of its last step that has a simple one. */
function drawReferenceSlopes(chart) {
  const taken = [];
  for (const series of chart.series.slice(0, 10)) {
    for (const [from, to] of d3.pairs(series.points).reverse().slice(0, 3)) {
      const slope = simpleSlope(Math.log(to.y / from.y) / Math.log(to.x / from.x));
      if (!slope)
        continue;
      const ends = [0.3, 0.8].map(share => from.x * (to.x / from.x) ** share);
      const corners = ends.map(x => [chart.x(x), chart.y(to.y * (x / to.x) ** slope.value) + 8]);
      const [high, low] = corners.sort((a, b) => a[1] - b[1]);
      if (taken.every(other => Math.hypot(other[0] - high[0], other[1] - high[1]) > 16)) {
        const side = high[0] > low[0] ? 1 : -1;
        stroke(chart.group, `M${high}V${low[1]}H${low[0]}Z`, series.colour).attr('class', 'slope').attr('opacity', 0.8);
        label(chart.group, high[0] + 4 * side, (high[1] + low[1]) / 2 + 5, slope.text, side > 0 ? 'start' : 'end')
          .attr('font-size', 11);
        taken.push(high);
      }
      break;
    }
  }
}

/** Horizontal bars from items with a `name`, a `value` and its `text`. */
function drawBars(figure, items, axisLabel) {
  const room = Math.max(84, 16 + 7 * d3.max(items, item => item.name.length));
  const size = {width: figure.width - room - 110, height: 34 * items.length};
  const group = figure.clear(room, 8);
  const scale = d3.scaleLinear([0, d3.max(items, item => item.value) || 1], [0, size.width]);
  items.forEach((item, k) => {
    label(group, -10, 34 * k + 20, item.name, 'end').attr('font-size', 13);
    box(group, 0, 34 * k + 5, Math.max(1, scale(item.value)), 21, item.colour).attr('rx', 2);
    label(group, scale(item.value) + 8, 34 * k + 20, item.text).attr('fill', SOFT);
  });
  drawAxis(group, 'bottom', {scale, ...linearTicks(scale, 4), label: axisLabel}, size);
  figure.setHeight(size.height + 56);
}
