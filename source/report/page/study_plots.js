// Plots of a study's runs. A factor is something that it varies: a parameter, or the ranks.

const WIDTH_KEYS = ['Mesh/Refinements', 'Mesh/Subdivisions', 'Mesh/File'];

function factorsOf(study) {
  const factors = study.varied.filter(one => !one.with_ranks).map(one => ({...one, of: run => run.settings[one.key]}));
  if (study.scaling)
    factors.push({key: 'ranks', name: 'ranks', values: distinct(study.runs.map(run => String(run.ranks))), of: run => String(run.ranks)});
  return factors;
}

/** The horizontal axis for a factor: `at(run)` and a chart's `spec`. */
function axisAlong(factor, study) {
  if (factor === factorsOfWidth(study.factors).at(-1) && study.runs.some(run => run.h)) {
    if (factor.key !== 'Mesh/Refinements')
      return {factor, at: run => run.h, spec: {type: 'log', label: 'mesh width h, as cells^(−1/d)'}};
    const ticks = distinct(study.runs.map(run => run.h)).filter(isNumber);
    const format = h => h === 1 ? '1' : h < 1e-4 ? `2${superscript(Math.log2(h))}` : `1/${1 / h}`;
    return {factor, at: run => run.h, spec: {type: 'log', label: 'mesh width h, relative to the coarse mesh', ticks, format}};
  }
  const numbers = factor.values.map(value => value === '' ? NaN : Number(value));
  if (!numbers.every(isNumber))
    return {factor, at: factor.of, spec: {type: 'names', label: factor.name}};
  const [lowest, highest] = d3.extent(numbers);
  const isSpread = lowest > 0 && highest / lowest >= 16 && d3.median(numbers) < highest / 3;
  return {factor, at: run => Number(factor.of(run)), spec: {type: isSpread ? 'log' : 'linear', label: factor.name}};
}

const factorsOfWidth = factors => factors.filter(factor => WIDTH_KEYS.includes(factor.key));

const describeRun = (run, factors) => factors.map(factor => `${factor.name} = ${factor.of(run)}`).join(', ');

/** The shown runs in groups that differ only in `along`, each with a name and a style. */
function groupsAlong(along, study) {
  const shown = study.runs.filter(study.isShown);
  const others = study.factors.filter(factor => factor !== along && distinct(shown.map(factor.of)).length > 1);
  const names = distinct(shown.map(run => describeRun(run, others)));
  return names.map((name, index) => ({name, ...styleNumber(index), runs: shown.filter(run => describeRun(run, others) === name)}));
}

/** A quantity has a `name`, `of(run)`, and its axis's `type`. */
function drawQuantity(figure, study, axis, quantity, more = []) {
  const series = groupsAlong(axis.factor, study).map(group => {
    const points = group.runs.filter(run => run.status !== 'failed').map(run => ({
      x: axis.at(run),
      y: quantity.of(run),
      isDoubtful: quantity.isTimed && run.meaningful === false,
      tip: `${describeRun(run, study.factors)}\n${quantity.name}: ${asNumber(quantity.of(run))}`,
    }));
    return {...group, points, isScatter: axis.spec.type === 'names', size: axis.spec.type === 'names' ? 80 : undefined};
  });
  const [lowest, highest] = d3.extent(series.flatMap(one => one.points), point => point.y);
  const type = quantity.type ?? (lowest > 0 && highest > 12 * lowest ? 'log' : 'linear');
  const fromZero = type === 'linear' && lowest >= 0 && !quantity.isSigned;
  const chart = drawChart(figure, axis.spec, {type, fromZero, label: quantity.name}, [...more, ...series]);
  const hasSlopes = chart && quantity.hasOrder && type === 'log' && axis.spec.type === 'log';
  if (hasSlopes)
    drawReferenceSlopes(chart);
  figure.note.text([
    figure.svg.select('.slope').empty() ? '' : 'Triangles are reference slopes: the simple fraction nearest to a curve’s own.',
    series.some(one => one.points.some(point => point.isDoubtful))
      ? `Hollow points have more ranks than cores (${study.cores}), and are not meaningful.` : '',
  ].join(' ').trim());
}

/** A field such as `seconds.solve` of a run's last cycle. */
function fieldOf(run, field) {
  const [name, ...member] = field.split('.');
  return member.length > 0 ? run.last?.[name]?.[member.join('.')] : run.last?.[name];
}

function quantitiesOf(study) {
  const error = (id, name, field) => ({id, name, of: run => fieldOf(run, field), type: 'log', hasOrder: true});
  const known = quantities => quantities.filter(quantity => study.runs.some(run => isNumber(quantity.of(run))));
  const errors = known([error('l2', 'L² error', 'errors.l2'), error('h1', 'H¹ error', 'errors.h1')]);
  return {
    errors: errors.length > 0 ? errors : known([error('estimate', 'estimated error', 'estimate')]),
    costs: known([
      {id: 'iterations', name: 'iterations', of: run => run.last?.iterations},
      {id: 'condition', name: 'condition number', of: run => run.last?.condition, hasOrder: true},
      {id: 'time', name: 'time in seconds', of: run => run.seconds, isTimed: true},
      ...study.shown.map((field, k) => ({id: `shown-${k}`, name: field, of: run => fieldOf(run, field), isSigned: true})),
    ]),
  };
}

const capitalized = text => text[0].toUpperCase() + text.slice(1);

function convergencePlots(panels, study) {
  const {errors} = quantitiesOf(study);
  const width = factorsOfWidth(study.factors).at(-1);
  const degree = study.factors.find(factor => factor.key === 'Discretization/Degree');
  for (const [factor, name] of [[width, 'h'], [degree, 'p']].filter(([factor]) => factor?.values.length > 1))
    for (const error of errors)
      drawQuantity(new Figure(panels, `${error.id}-${name}`, `${capitalized(error.name)} against ${name}`), study,
        axisAlong(factor, study), error);

  const hasHistory = study.runs.some(run => run.history);
  const growing = width ?? degree ?? study.factors.find(factor => /^(Adaptation\/(Tol|Max|Goal\/Tol)|Mesh\/Local)/.test(factor.key));
  if (growing?.values.length > 1)
    for (const error of errors)
      drawQuantity(new Figure(panels, `${error.id}-dofs`, `${capitalized(error.name)} against the unknowns`), study,
        {factor: growing, at: run => run.last?.dofs, spec: {type: 'log', label: 'unknowns'}}, error);
  else if (!hasHistory && study.factors[0].key !== 'ranks')
    for (const error of errors)
      drawQuantity(new Figure(panels, error.id, capitalized(error.name)), study, axisAlong(study.along, study), error);

  for (const [field, name] of hasHistory ? [['h1_relative', 'relative H¹ error'], ['relative_estimate', 'relative estimate']] : []) {
    const series = groupsAlong(null, study).map(({runs: [run], ...style}) => ({
      ...style,
      points: (run.history?.[field] ?? []).map((y, k) => ({x: run.history.dofs[k], y, tip: `${style.name}\ncycle ${k}: ${asError(y)}`})),
    }));
    if (series.some(one => one.points.length > 0))
      drawChart(new Figure(panels, `history-${field}`, `${capitalized(name)}, cycle by cycle`),
        {type: 'log', label: 'unknowns'}, {type: 'log', label: name}, series);
  }
}

function costPlots(panels, study) {
  for (const quantity of quantitiesOf(study).costs)
    drawQuantity(new Figure(panels, quantity.id, quantity.isSigned ? quantity.name : capitalized(quantity.name)), study,
      axisAlong(study.along, study), quantity);
}

function scalingPlots(panels, study) {
  const axis = axisAlong(study.factors.at(-1), study);
  const ranks = axis.factor.values.map(Number).sort(d3.ascending);
  if (ranks.length <= 12)
    Object.assign(axis.spec, {ticks: ranks, format: asCount});
  const ideal = valueAt => [{name: 'ideal', colour: SOFT, dash: '6 4', weight: 1.2, points: ranks.map(x => ({x, y: valueAt(x)}))}];
  const speedUp = study.scaling === 'weak' ? 'scaled speed-up' : 'speed-up';
  drawQuantity(new Figure(panels, 'speedup', capitalized(speedUp)), study, axis,
    {name: speedUp, of: run => run.speedup, type: axis.spec.type, isTimed: true}, ideal(count => count / ranks[0]));
  drawQuantity(new Figure(panels, 'efficiency', 'Efficiency'), study, axis,
    {name: 'efficiency', of: run => run.efficiency, type: 'linear', isTimed: true}, ideal(() => 1));
}
