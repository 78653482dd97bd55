// The report of `ashlar run`.

const PHASES = ['setup', 'solve', 'estimate', 'adapt', 'output'];

const relativeEnergyError = cycle => cycle.errors?.energy * cycle.relative_estimate / cycle.estimate;

/** The axes for the unknowns, with first the one on which this strategy's error should be a line. */
function unknownsAxes(dimension, strategy = '') {
  const root = order => ({
    name: order > 1 ? `unknowns^(1/${order})` : 'unknowns',
    order,
    at: dofs => dofs ** (1 / order),
    spec: {label: `${['', '', 'square root of the ', 'cube root of the ', '', 'fifth root of the '][order]}unknowns N`},
  });
  const logarithmic = {name: 'unknowns, logarithmic', at: dofs => dofs, spec: {type: 'log', label: 'unknowns N'}};
  const singular = root([2, 3, 5][dimension - 1]);
  const smooth = root(dimension);
  const kind = strategy.toLowerCase();
  return kind.endsWith('h') ? [logarithmic, singular, smooth]
    : kind === 'hp' ? [singular, smooth, logarithmic] : [smooth, singular, logarithmic];
}

/** The least-squares line through log y, over the later two thirds of the points that are above round-off. */
function fitLine(points, isLogarithmic) {
  const usable = points.filter(point => point.y > 1e-12);
  const late = usable.slice(Math.floor(usable.length / 3));
  const abscissa = point => isLogarithmic ? Math.log(point.x) : point.x;
  const [meanX, meanY] = [d3.mean(late, abscissa), d3.mean(late, point => Math.log(point.y))];
  const slope = d3.sum(late, point => (abscissa(point) - meanX) * (Math.log(point.y) - meanY)) /
    d3.sum(late, point => (abscissa(point) - meanX) ** 2);
  const onLine = point => ({x: point.x, y: Math.exp(meanY + slope * (abscissa(point) - meanX))});
  return late.length > 2 && slope < 0 ? {slope, points: [late[0], late.at(-1)].map(onLine)} : null;
}

function drawConvergence(figure, cycles, axis, tolerance) {
  const series = [
    ['estimate', cycle => cycle.relative_estimate],
    ['error in the energy norm', relativeEnergyError],
    ['error in H¹', cycle => cycle.errors?.h1_relative],
  ].map(([name, valueOf], index) => ({
    name,
    ...styleNumber(index),
    points: cycles.map((cycle, k) => ({
      x: axis.at(cycle.dofs),
      y: valueOf(cycle),
      tip: `cycle ${k}, ${counted(cycle.dofs, 'unknown')}\n${name} ${asError(valueOf(cycle))}`,
    })),
  }));
  const knowsError = series[1].points.some(point => isNumber(point.y));
  const fit = fitLine(series[knowsError ? 1 : 0].points, !axis.order);
  if (fit) {
    const root = ['', 'N', '√N', '∛N', '', 'N^(1/5)'][axis.order];
    const name = axis.order ? `fit: exp(${asDigits(3)(fit.slope)} ${root})` : `fit: order ${asFixed(2)(-fit.slope)} in N`;
    series.push({name, points: fit.points, colour: INK, dash: '6 4', weight: 1.1});
  }
  const ends = d3.extent(series[0].points, point => point.x);
  series.push({name: 'tolerance', points: ends.map(x => ({x, y: tolerance})), colour: SOFT, dash: '1.5 3', weight: 1.3});
  drawChart(figure, axis.spec, {type: 'log', label: 'relative error'}, series);
  figure.note.text(`On these axes, ${axis.order ? 'exponential' : 'algebraic'} convergence is a straight line.`);
}

function convergenceSection(parent, data) {
  const cycles = data.results.cycles;
  const element = section(parent, 'Convergence');
  const bar = controls(element);
  const panels = grid(element);
  const figure = new Figure(panels, 'convergence', cycles[0].errors ? 'Error and estimate' : 'Estimated error');
  const axes = unknownsAxes(data.pictures?.dimension ?? 2, data.settings?.['Adaptation/Strategy']);
  const draw = index => drawConvergence(figure, cycles, axes[index], Number(data.settings?.['Adaptation/Tolerance']));
  chooser(bar, 'axis', 'Error against', axes.map(axis => axis.name), draw);
  draw(0);

  if (cycles[0].errors) {
    const effectivity = new Figure(panels, 'effectivity', 'Effectivity of the estimate');
    drawChart(effectivity, {label: 'cycle'}, {label: 'estimate / error in the energy norm', fromZero: true}, [
      {points: [0, cycles.length - 1].map(x => ({x, y: 1})), colour: SOFT, dash: '6 4', weight: 1.1, name: 'exact'},
      {...styleNumber(0), points: perCycle(cycles, cycle => cycle.estimate / cycle.errors?.energy, asFixed(3))},
    ]);
  } else {
    drawChart(new Figure(panels, 'unknowns', 'Size of the problem'), {label: 'cycle'}, {type: 'log', label: 'count'}, [
      {name: 'unknowns', ...styleNumber(0), points: perCycle(cycles, cycle => cycle.dofs, asCount)},
      {name: 'cells', ...styleNumber(1), points: perCycle(cycles, cycle => cycle.cells, asCount)},
    ]);
  }
  if (cycles.some(cycle => cycle.goal))
    drawChart(new Figure(panels, 'goal', 'Error in the goal'), {type: 'log', label: 'unknowns N'},
      {type: 'log', label: 'absolute error'}, ['estimate', 'error'].map((name, index) => ({
        name,
        ...styleNumber(index),
        points: cycles.map((cycle, k) =>
          ({x: cycle.dofs, y: Math.abs(cycle.goal?.[name]), tip: `cycle ${k}: ${asError(cycle.goal?.[name])}`})),
      })));
}

const perCycle = (cycles, valueOf, format) =>
  cycles.map((cycle, k) => ({x: k, y: valueOf(cycle), tip: `cycle ${k}: ${format(valueOf(cycle))}`}));

/** Returns a function that singles out a cycle. */
function residualsFigure(parent, pictures) {
  const histories = (pictures?.cycles ?? []).map(picture =>
    pointsIn(numbersIn(picture?.residuals ?? '')).map(([x, y]) => ({x, y, tip: `iteration ${x}: ${asError(y)}`})));
  if (histories.every(points => points.length === 0))
    return () => {};
  const figure = new Figure(parent, 'residuals', 'Residual history');
  figure.note.text(histories.length > 1 ? 'A cycle starts from the solution of the one before.' : '');
  return cycle => {
    const others = histories.filter((points, k) => k !== cycle && points.length > 0)
      .map((points, k) => ({points, colour: '#c9cfd6', weight: 1, name: k === 0 && 'other cycles'}));
    const chosen = {points: histories[cycle] ?? [], ...styleNumber(0), name: histories.length > 1 && `cycle ${cycle}`};
    drawChart(figure, {label: 'iteration'}, {type: 'log', label: 'residual, relative to the load'},
      [...others, chosen.points.length > 60 ? {...chosen, marker: null} : chosen]);
  };
}

/** Returns a function that singles out a cycle. */
function solverSection(parent, data) {
  const cycles = data.results.cycles;
  const panels = grid(section(parent, 'Solver and time'));
  if (cycles.length > 1 && cycles.some(cycle => isNumber(cycle.iterations)))
    drawChart(new Figure(panels, 'iterations', 'Iterations'), {label: 'cycle'}, {label: 'iterations', fromZero: true},
      [{...styleNumber(0), points: perCycle(cycles, cycle => cycle.iterations, asCount)}]);
  const showResiduals = residualsFigure(panels, data.pictures);
  showResiduals(cycles.length - 1);

  const secondsIn = phase => d3.sum(cycles, cycle => cycle.seconds[phase]);
  drawBars(new Figure(panels, 'time', 'Where the time went'), PHASES.map((name, k) => ({
    name,
    value: secondsIn(name),
    colour: COLOURS[k],
    text: `${asSeconds(secondsIn(name))}, ${asFixed(0)(100 * secondsIn(name) / secondsIn('total'))}%`,
  })), 'seconds');
  if (cycles.length > 1)
    drawChart(new Figure(panels, 'time-per-cycle', 'Time of each cycle'), {label: 'cycle'}, {label: 'seconds', fromZero: true},
      PHASES.map((name, k) => ({name, ...styleNumber(k), points: perCycle(cycles, cycle => cycle.seconds[name], asSeconds)})));
  return showResiduals;
}

function cyclesSection(parent, cycles) {
  table(card(section(parent, 'Cycles')), cycles.map((cycle, number) => ({...cycle, number})), [
    {title: 'cycle', text: cycle => cycle.number},
    {title: 'cells', text: cycle => asCount(cycle.cells)},
    {title: 'unknowns', text: cycle => asCount(cycle.dofs)},
    {title: 'degrees', text: asDegrees},
    {title: 'iterations', text: cycle => asCount(cycle.iterations)},
    {title: 'condition', text: cycle => asDigits(3)(cycle.condition)},
    {title: 'rel. estimate', text: cycle => asError(cycle.relative_estimate)},
    {title: 'rel. H¹ error', text: cycle => asError(cycle.errors?.h1_relative)},
    {title: 'L² error', text: cycle => asError(cycle.errors?.l2)},
    {title: 'goal', text: cycle => asDigits(12)(cycle.goal?.value)},
    {title: 'time', text: cycle => asSeconds(cycle.seconds.total)},
  ]);
}

function runReport(page, data) {
  const {cycles, status, reason, ranks} = data.results;
  const last = cycles.at(-1);
  const dimension = data.pictures?.dimension;
  const head = header(page, 'Ashlar run', nameOfDomain(data.settings, dimension) + (dimension > 1 ? ` in ${dimension}D` : ''), status, reason);
  if (last)
    facts(head, [
      ['Unknowns', asCount(last.dofs)],
      ['Cells', asCount(last.cells)],
      [last.degree_min < last.degree_max ? 'Degrees' : 'Degree', asDegrees(last)],
      ['Relative estimate', asError(last.relative_estimate)],
      ['Relative H¹ error', asError(last.errors?.h1_relative)],
      ['Goal', asDigits(9)(last.goal?.value)],
      [`Time on ${counted(ranks, 'rank')}`, asSeconds(d3.sum(cycles, cycle => cycle.seconds.total))],
    ]);

  // The pictures come first on the page, but drive a figure further down.
  const top = page.append('div');
  const meshes = meshesOfRun(data);
  if (cycles.length > 1)
    convergenceSection(page, data);
  problemSection(page, data, meshes);
  if (!last)
    return;
  const showCycle = solverSection(page, data);
  cyclesSection(page, cycles);
  if (meshes.length > 0)
    picturesSection(top, data, meshes, showCycle);
}
