// What was asked for: the equation, the settings and the boundaries.

function nameOfDomain(settings, dimension) {
  if (!settings)
    return 'Results';
  const name = settings['Mesh/File']?.replace(/"/g, '').split('/').pop() ?? settings['Mesh/Shape'] ?? 'box';
  const shapes = new Map([['box', dimension === 1 ? 'Interval' : 'Box'], ['l-shape', 'L-shape'], ['fichera', 'Fichera corner']]);
  return shapes.get(name) ?? (settings['Mesh/File'] ? name : name[0].toUpperCase() + name.slice(1));
}

function settingsCard(parent, {settings, weak_form: isWeakForm}, varied = []) {
  const element = card(parent, 'Equation and settings');
  const has = term => `Equation/${term}` in settings || varied.includes(`Equation/${term}`);
  element.append('p').attr('class', 'equation').text(isWeakForm ? "The app's own weak form" :
    `${has('Diffusion') ? '−∇·(K∇u)' : '−Δu'}${has('Convection') ? ' + b·∇u' : ''}${has('Reaction') ? ' + cu' : ''} = f`);
  const rows = Object.entries(settings).filter(([key]) => !varied.includes(key));
  if (rows.length > 0)
    table(element, rows, [
      {title: 'parameter', kind: 'text', text: row => row[0]},
      {title: 'value', kind: 'wrap', fill: (cell, row) => cell.append('code').text(row[1])},
    ]);
  note(element, `All ${rows.length + varied.length > 0 ? 'other ' : ''}parameters have their defaults.`);
}

function boundaryLayer(tiles, boundaries) {
  const cells = meshLayer(tiles, {colourOf: () => '#eef0f3', edgeOpacity: 0});
  return view => {
    cells(view);
    for (const boundary of boundaries) {
      const path = boundary.lines.map(line => linePath(view, inPixels(view, line.points))).join('');
      stroke(view.group, path, boundary.colour, 4).attr('stroke-linecap', 'round').attr('class', 'boundary');
    }
    const named = boundaries.filter(boundary => boundary.lines.length > 0).map(({name, colour}) => ({name, colour, weight: 4}));
    view.drawKey = (group, top) => drawLegend(group, named, top, view.width);
  };
}

/** Those that the pictures describe, or else those that have a flux. */
function boundariesOf(solution, cycle) {
  const fluxes = new Map(Object.entries(cycle?.fluxes ?? {}));
  const described = solution?.boundaries ?? [...fluxes.keys()].map(name => ({name, conditions: [], lines: ''}));
  return described.map((boundary, index) =>
    ({...boundary, lines: shapesIn(boundary.lines), flux: fluxes.get(boundary.name), colour: COLOURS[index % COLOURS.length]}));
}

function boundariesCard(parent, boundaries) {
  const element = card(parent, 'Boundaries');
  const nameWithColour = (cell, row) => {
    cell.append('span').attr('class', 'swatch').style('background', row.colour);
    cell.append('span').text(row.name);
  };
  table(element, boundaries, [
    {title: 'name', kind: 'wrap', fill: nameWithColour},
    {title: 'condition', kind: 'text', text: row => row.conditions.join(', ') || '–'},
    {title: 'outward flux', text: row => asDigits(9)(row.flux)},
  ]);
  note(element, 'The flux is ∫ −K∇u·n, in the last cycle.');
}

function valuesCard(parent, cycle, settings) {
  const places = settings?.['Output/Probes']?.split(';') ?? [];
  const probes = (cycle.probes ?? []).map((value, k) => [places[k] ? `u(${places[k].trim()})` : `probe ${k}`, value]);
  table(card(parent, 'Values'), [['∫ u', cycle.integral], ['∫ K∇u·∇u', cycle.energy], ...probes], [
    {title: 'quantity', kind: 'text', text: row => row[0]},
    {title: 'last cycle', text: row => asDigits(12)(row[1])},
  ]);
}

/** `meshes` are a run's, as `meshesOfRun` gives them. */
function problemSection(parent, data, meshes) {
  const panels = grid(section(parent, 'The problem'));
  const last = data.results.cycles.at(-1);
  const boundaries = boundariesOf(data.pictures?.solution, last);
  const mesh = meshes.at(-1);
  const hasMap = mesh && boundaries.some(boundary => boundary.lines.length > 0);
  const left = panels.append('div');
  if (hasMap) {
    const camera = new Camera(data.pictures.dimension, mesh, mesh.shapes, MAP_WIDTH);
    const map = new DomainMap(left, 'boundaries', 'Domain', camera);
    map.show(boundaryLayer(tilesOf(mesh, mesh.shapes, mesh.degree), boundaries), mesh.plane);
    map.figure.note.text(mesh.plane ? 'Only the boundaries that the slice cuts are drawn.' : '');
  }
  const right = panels.append('div');
  if (data.settings)
    settingsCard(hasMap ? right : left, data);
  if (boundaries.length > 0)
    boundariesCard(right, boundaries);
  if (last)
    valuesCard(hasMap ? right : left, last, data.settings);
}
