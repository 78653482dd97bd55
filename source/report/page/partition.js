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

function drawTradeOff(figure, partitions, methods) {
  const series = partitions.map(partition => ({
    name: partition.method,
    ...styleNumber(methods.indexOf(partition.method)),
    isScatter: true,
    size: 110,
    points: [{
      x: partition.interface_dofs,
      y: excessOf(partition),
      tip: `${partition.method}\nimbalance ${asFixed(3)(partition.imbalance)}\n${counted(partition.interface_dofs, 'interface DoF')}`,
    }],
  }));
  drawChart(figure, {label: 'interface DoFs'}, {label: 'largest load above the mean, in %', fromZero: true}, series);
}

function partitionsTable(parent, partitions, dofs) {
  const least = (title, field, format) => {
    const rivals = row => partitions.filter(other => other.parts === row.parts && other.load === row.load).map(other => other[field]);
    const isBest = row => row[field] === d3.min(rivals(row)) && row[field] < d3.max(rivals(row));
    return {title, text: row => format(row[field]), isBest};
  };
  const element = card(parent);
  table(element, partitions, [
    {title: 'parts', text: row => asCount(row.parts)},
    {title: 'load', kind: 'text', text: row => row.load},
    {title: 'method', kind: 'text', text: row => row.method},
    least('imbalance', 'imbalance', asFixed(3)),
    least('cut faces', 'cut_faces', asCount),
    least('interface DoFs', 'interface_dofs', asCount),
    least('most neighbours', 'max_neighbors', asCount),
    least('split parts', 'disconnected_parts', asCount),
    least('moved', 'moved_dofs', orDash(moved => `${asFixed(0)(100 * moved / dofs)}%`)),
    least('time to cut', 'seconds', asSeconds),
  ]);
  note(element, 'Bold marks the least for that number of parts and load. Moved: the DoFs that changed their part since the cycle before.');
}

function partitionReport(page, data) {
  const {partitions, measurements, cells, dofs, ranks} = data.results;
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

  const charts = grid(section(page, 'Balance and interface'));
  const tradeOff = new Figure(charts, 'trade-off', 'Imbalance against interface size');
  tradeOff.note.text('Lower and further left is better.');
  const model = new Figure(charts, 'model', 'Modelled time of the operator');
  model.note.text('A model, not a measurement: the slowest part’s kernels and messages, with a rank for each part.');

  const chosen = {parts: counts[0], load: loads[0]};
  const show = change => {
    Object.assign(chosen, change);
    const shown = partitions.filter(one => one.parts === chosen.parts && one.load === chosen.load);
    panels.selectAll('*').remove();
    if (pictures)
      partitionMaps(panels, shown, pictures, shapes, camera);
    drawTradeOff(tradeOff, shown, methods);
    drawBars(model, shown.map(one => ({
      name: one.method,
      value: 1e6 * one.modelled_operator_seconds,
      text: `${asDigits(3)(1e6 * one.modelled_operator_seconds)} µs`,
      colour: styleNumber(methods.indexOf(one.method)).colour,
    })), 'microseconds');
  };
  chooser(bar, 'parts', 'Parts', counts, index => show({parts: counts[index]}));
  chooser(bar, 'load', 'Load', loads, index => show({load: loads[index]}));
  camera?.addSlider(bar);
  show({});

  partitionsTable(section(page, 'All partitions'), partitions, dofs);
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
  if (data.settings)
    settingsCard(grid(section(page, 'The problem')), data);
}
