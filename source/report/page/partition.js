// The report of `ashlar partition`.

/** Paul Tol's muted scheme, for colour-blind readers too. */
const PART_COLOURS = ['#88ccee', '#cc6677', '#ddcc77', '#117733', '#332288', '#44aa99', '#aa4499', '#999933', '#882255'];

const excessOf = partition => 100 * (partition.imbalance - 1);

function partitionMaps(panels, partitions, pictures, shapes, camera) {
  for (const partition of partitions) {
    const field = pictures.partitions[`${partition.method}_${partition.load}_${partition.parts}`];
    if (!field) {
      note(card(panels, partition.method), 'No picture: it has too many parts, or the report would grow too large.');
      continue;
    }
    const map = new DomainMap(panels, `partition-${partition.method}`, partition.method, camera, {bare: true});
    map.show(meshLayer(tilesOf(pictures.mesh, shapes, field), {
      colourOf: part => PART_COLOURS[field.colours[part]],
      tipOf: tile => `part ${tile.value}`,
      edgeOpacity: 0.35,
    }), pictures.mesh.plane);
    map.figure.note.text(`imbalance ${asFixed(3)(partition.imbalance)}, interface ${asCount(partition.interface_dofs)}`);
  }
}

function drawTradeOff(figure, partitions, styleOf) {
  const series = partitions.map(partition => ({
    name: partition.method,
    ...styleOf(partition),
    isScatter: !partition.trade_off,
    points: (partition.trade_off ?? [partition]).map(point => ({
      x: excessOf(point),
      y: point.interface_dofs,
      tip: `${partition.method}\nimbalance ${asFixed(3)(point.imbalance)}, allowed ${asFixed(3)(point.allowed_imbalance)}\n` +
        counted(point.interface_dofs, 'interface DoF'),
    })),
  }));
  drawChart(figure, {label: 'largest load above the mean, in %', fromZero: true}, {label: 'interface DoFs'}, series);
}

/** `valuesOf(cycles)` gives a number for each cycle. */
function drawOverCycles(figure, partitions, styleOf, axis, valuesOf) {
  const series = partitions.map(partition => ({
    name: partition.method,
    ...styleOf(partition),
    size: 24,
    points: valuesOf(partition.cycles).map((value, cycle) =>
      ({x: cycle, y: value, tip: `${partition.method}, cycle ${cycle}\n${asCount(value)} ${axis.label}`})),
  }));
  drawChart(figure, {label: 'cycle'}, axis, series);
}

function drawOperatorTimes(figure, partitions, styleOf) {
  drawBars(figure, partitions.map(partition => {
    const value = 1e6 * (partition.kernels?.operator_seconds ?? partition.modelled_operator_seconds);
    return {name: partition.method, value, text: `${asDigits(3)(value)} µs`, colour: styleOf(partition).colour};
  }), 'microseconds');
}

/** A column is a title, `valueOf(row)` and a format. Its least value for each number of parts and load is bold. */
function rankedTable(parent, partitions, columns, explanation) {
  const ranked = ([title, valueOf, format]) => {
    const rivals = row => partitions.filter(other => other.parts === row.parts && other.load === row.load).map(valueOf);
    const isBest = row => valueOf(row) === d3.min(rivals(row)) && valueOf(row) < d3.max(rivals(row));
    return {title, text: row => format(valueOf(row)), isBest};
  };
  const element = card(parent);
  table(element, partitions, [
    {title: 'parts', text: row => asCount(row.parts)},
    {title: 'load', kind: 'text', text: row => row.load},
    {title: 'method', kind: 'text', text: row => row.method},
    ...columns.map(ranked),
  ]);
  note(element, `Bold marks the least for that number of parts and load. ${explanation}`);
}

function partitionTables(page, {partitions, measurements, ranks}) {
  rankedTable(section(page, 'All partitions'), partitions, [
    ['allowed', row => row.allowed_imbalance, asFixed(3)],
    ['imbalance', row => row.imbalance, asFixed(3)],
    ['cut faces', row => row.cut_faces, asCount],
    ['interface DoFs', row => row.interface_dofs, asCount],
    ['most neighbours', row => row.max_neighbors, asCount],
    ['split parts', row => row.disconnected_parts, asCount],
    ['moved last', row => row.moved_dofs, asCount],
    ['moved in all', row => row.all_moved_dofs, asCount],
    ['time to cut', row => row.seconds, asSeconds],
  ], 'Allowed is the imbalance that the method was held to. Moved are the DoFs that changed their part from one cycle to the next.');

  if (partitions.some(row => row.kernels || row.substructuring))
    rankedTable(section(page, 'Measured on the parts').attr('id', 'on-parts'), partitions, [
      ['slowest kernels', row => row.kernels?.slowest_seconds, asSeconds],
      ['over the mean', row => row.kernels?.imbalance, asFixed(3)],
      ['interface unknowns', row => row.substructuring?.interface_unknowns, asCount],
      ['iterations', row => row.substructuring?.iterations, asCount],
      ['condition', row => row.substructuring?.condition, asFixed(2)],
    ], 'Each part’s kernels are timed in turn on one core. Iterations are those of substructuring with the parts as subdomains.');

  if (measurements)
    table(card(section(page, `Measured on ${counted(ranks, 'rank')}`)), measurements, [
      {title: 'load', kind: 'text', text: row => row.load},
      {title: 'method', kind: 'text', text: row => row.method},
      {title: 'values sent', text: row => asCount(row.halo_values)},
      {title: 'operator', text: row => asSeconds(row.operator_seconds)},
      {title: 'set-up', text: row => asSeconds(row.setup_seconds)},
      {title: 'solve', text: row => asSeconds(row.solve_seconds)},
      {title: 'iterations', text: row => asCount(row.iterations)},
    ]);
}

/** Returns a function that draws them for some partitions. */
function partitionCharts(page, partitions, methods) {
  const styleOf = partition => styleNumber(methods.indexOf(partition.method));
  const charts = grid(section(page, 'Balance and interface'));
  const tradeOff = new Figure(charts, 'trade-off', 'Interface size against imbalance');
  tradeOff.note.text('A curve shows what a method buys with more imbalance. Lower and further left is better.');
  const isMeasured = partitions.some(partition => partition.kernels);
  const times = new Figure(charts, 'model', isMeasured ? 'Time of the operator' : 'Modelled time of the operator');
  times.note.text(isMeasured ? 'The slowest part’s measured kernels and modelled messages, with a rank for each part.' :
    'A model, not a measurement: the slowest part’s kernels and messages, with a rank for each part.');

  const history = partitions[0].cycles?.length > 1 && grid(section(page, 'Over the run'));
  const cuts = history && new Figure(history, 'cut-by-cycle', 'Interface in each cycle');
  const moves = history && new Figure(history, 'moved-by-cycle', 'DoFs moved so far');
  return shown => {
    drawTradeOff(tradeOff, shown, styleOf);
    drawOperatorTimes(times, shown, styleOf);
    if (!history)
      return;
    drawOverCycles(cuts, shown, styleOf, {label: 'interface DoFs', fromZero: true}, cycles => cycles.map(cycle => cycle.interface_dofs));
    drawOverCycles(moves, shown, styleOf, {label: 'DoFs moved', fromZero: true}, cycles => {
      let sum = 0;
      return cycles.map(cycle => sum += cycle.moved_dofs);
    });
  };
}

function partitionReport(page, data) {
  const {partitions, recommendations, cells, dofs} = data.results;
  const {pictures} = data;
  const [methods, loads, counts] = ['method', 'load', 'parts'].map(field => distinct(partitions.map(one => one[field])));
  const head = header(page, 'Ashlar partitions', nameOfDomain(data.settings, pictures?.dimension), null,
    `${counted(methods.length, 'partitioner')} on the final mesh of the run.`);
  facts(head, [['Cells', asCount(cells)], ['Unknowns', asCount(dofs)], ['Parts', shortened(counts.join(', '), 30)], ['Load', loads.join(', ')]]);

  const element = section(page, 'Side by side');
  const bar = controls(element);
  const panels = grid(element).classed('small', true);
  const shapes = shapesIn(pictures?.mesh.outlines ?? '');
  const camera = pictures && new Camera(pictures.dimension, pictures.mesh, shapes, 300);
  if (pictures)
    note(element, `${describeView(pictures.mesh, shapes.length)} Colours repeat beyond nine parts. ${ZOOM_HINT}`);
  const drawCharts = partitionCharts(page, partitions, methods);

  const chosen = {parts: counts[0], load: loads[0]};
  const show = change => {
    Object.assign(chosen, change);
    const shown = partitions.filter(one => one.parts === chosen.parts && one.load === chosen.load);
    panels.selectAll('*').remove();
    if (pictures)
      partitionMaps(panels, shown, pictures, shapes, camera);
    drawCharts(shown);
  };
  chooser(bar, 'parts', 'Parts', counts, index => show({parts: counts[index]}));
  chooser(bar, 'load', 'Load', loads, index => show({load: loads[index]}));
  camera?.addSlider(bar);
  show({});

  partitionTables(page, data.results);
  if (data.settings)
    settingsCard(grid(section(page, 'The problem')), data);
  if (recommendations)
    card(section(page, 'Recommendation').attr('id', 'recommendation')).selectAll('p').data(recommendations).join('p')
      .text(advice => advice.text);
}
