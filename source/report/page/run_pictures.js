// A run's solution, and its mesh cycle by cycle.

/** Of the cycles that have a picture. */
function meshesOfRun({pictures, results}) {
  const outlines = shapesIn(pictures?.outlines ?? '');
  return (pictures?.cycles ?? []).slice(0, results.cycles.length).flatMap((picture, cycle) =>
    picture ? [{...picture.mesh, cycle, shapes: numbersIn(picture.mesh.outlines).map(number => outlines[number])}] : []);
}

const indicatorOf = (mesh, value) => mesh.indicator.largest * 10 ** ((value - 100) / 10);

function describeCell(mesh, cell) {
  const [degree, level, indicator] = [mesh.degree, mesh.level, mesh.indicator].map(field => numbersIn(field.cells)[cell]);
  return `degree ${degree}, level ${level}\nerror indicator ${indicator > 0 ? '≈' : '≤'} ${asDigits(1)(indicatorOf(mesh, indicator))}`;
}

/** The ways to colour a mesh. Degrees and levels keep their colours through all cycles. */
function meshColourings(meshes, cycles) {
  const tipOf = mesh => tile => tile.cell !== undefined && describeCell(mesh, tile.cell);
  const byField = (field, name, range) => ({
    name,
    layerOf: mesh => gradedLayer(tilesOf(mesh, mesh.shapes, mesh[field]), range, {name, tipOf: tipOf(mesh)}),
  });
  const levels = meshes.flatMap(mesh => d3.extent(numbersIn(mesh.level.cells)));
  const indicatorLayer = mesh => {
    const top = Math.log10(mesh.indicator.largest || 1);
    const powers = d3.range(Math.ceil(top - 4), top + 1e-9);
    return gradedLayer(tilesOf(mesh, mesh.shapes, mesh.indicator), [60, 100], {
      name: 'error indicator',
      tipOf: tipOf(mesh),
      palette: d3.interpolateInferno,
      ticks: powers.map(power => 100 + 10 * (power - top)),
      format: (_, k) => `10${superscript(powers[k])}`,
    });
  };
  return [
    byField('degree', 'polynomial degree', [d3.min(cycles, cycle => cycle.degree_min), d3.max(cycles, cycle => cycle.degree_max)]),
    byField('level', 'level of refinement', [d3.min(levels) ?? 0, d3.max(levels) ?? 0]),
    {name: 'error indicator', layerOf: indicatorLayer},
  ];
}

/** Steps through `count` pictures from the first, until it is pressed again. */
function playButton(parent, count, show) {
  let timer = null;
  const button = parent.append('button').attr('class', 'play').text('Play');
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.text('Play');
  };
  button.on('click', () => {
    if (timer)
      return stop();
    let index = 0;
    show(index);
    button.text('Stop');
    timer = setInterval(() => {
      show(++index);
      if (index + 1 === count)
        stop();
    }, Math.max(150, Math.min(700, 6000 / count)));
  });
  return stop;
}

/** Calls `onCycle` with the number of each cycle that is shown. */
function picturesSection(parent, data, meshes, onCycle) {
  const {dimension, solution} = data.pictures;
  const cycles = data.results.cycles;
  const element = section(parent, solution ? 'Solution and mesh' : 'Mesh');
  const bar = controls(element);
  const panels = grid(element);
  const finest = meshes.at(-1);
  const camera = new Camera(dimension, finest, finest.shapes, MAP_WIDTH);

  if (solution?.cycle === finest.cycle) {
    const map = new DomainMap(panels, 'solution', cycles.length > 1 ? `Solution of cycle ${finest.cycle}` : 'Solution', camera);
    map.show(solutionLayer(solution, finest.frame, dimension), finest.plane);
    map.figure.note.text(describeView(finest, finest.shapes.length));
  }

  const map = new DomainMap(panels, 'mesh', 'Mesh', camera);
  const colourings = meshColourings(meshes, cycles);
  let colouring = colourings[0];
  let mesh = finest;
  let moveSlider = () => {};
  const show = index => {
    mesh = meshes[index];
    const cycle = cycles[mesh.cycle];
    map.figure.title.text(`${cycles.length > 1 ? `Mesh of cycle ${mesh.cycle}` : 'Mesh'}: ` +
      `${counted(cycle.cells, 'cell')}, ${counted(cycle.dofs, 'unknown')}`);
    map.figure.note.text(describeView(mesh, mesh.shapes.length));
    map.show(colouring.layerOf(mesh), mesh.plane);
    moveSlider(index, `${mesh.cycle} of ${cycles.length - 1}`);
    onCycle(mesh.cycle);
  };

  if (meshes.length > 1) {
    const stop = playButton(bar, meshes.length, show);
    moveSlider = slider(bar, 'cycle', 'Cycle', meshes.length - 1, 1, index => {
      stop();
      show(index);
    });
  }
  camera.addSlider(bar);
  chooser(bar, 'colour', 'Colour', colourings.map(one => one.name), index => {
    colouring = colourings[index];
    show(meshes.indexOf(mesh));
  });
  note(element, ZOOM_HINT + (meshes.length < cycles.length ? ` The report has the meshes of ${meshes.length} of the ${cycles.length} cycles.` : ''));
  show(meshes.length - 1);
}
