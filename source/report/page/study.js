// The report of `ashlar study`.

function runsTable(parent, study, linksToReports) {
  const rate = (title, kind, quantity) => ({title, text: run => asFixed(2)(run[kind]?.[quantity])});
  const errorColumns = quantitiesOf(study).errors.flatMap((error, k, all) => [
    {title: error.name, text: run => asError(error.of(run))},
    rate('in h', 'rates', error.id),
    rate('in p', 'degree_rates', error.id),
    ...k + 1 === all.length ? [rate('in DoFs', 'dof_rates', error.id)] : [],
  ]);
  const status = (cell, run) => {
    badge(cell, run.meaningful === false && run.status === 'finished' ? 'not meaningful' : run.status);
    withTip(cell, () => run.reason);
  };
  const link = (cell, run) => {
    if (run.last && run.status !== 'failed' && /^runs\/[-\w=.]+$/.test(run.folder))
      cell.append('a').attr('href', `${run.folder}/report.html`).text('report');
  };
  const element = card(parent);
  table(element, study.runs.filter(study.isShown), [
    ...study.varied.map(one => ({title: one.name, kind: 'text', text: run => shortened(run.settings[one.key], 60)})),
    ...study.scaling ? [{title: 'ranks', text: run => asCount(run.ranks)}] : [],
    {title: 'unknowns', text: run => asCount(run.last?.dofs)},
    ...study.scaling && !study.runs.some(run => run.dof_rates) ? [] : errorColumns,
    {title: 'goal', text: run => asDigits(12)(run.last?.goal?.value)},
    {title: 'its estimate', text: run => asError(run.last?.goal?.estimate)},
    {title: 'iterations', text: run => asCount(run.last?.iterations)},
    ...study.scaling ? [] : [{title: 'condition', text: run => asDigits(4)(run.last?.condition)}],
    ...study.shown.map(field => ({title: field, text: run => asNumber(fieldOf(run, field))})),
    {title: 'time', text: run => asSeconds(run.seconds)},
    {title: 'speed-up', text: run => asFixed(2)(run.speedup)},
    {title: 'efficiency', text: run => asFixed(2)(run.efficiency)},
    {title: 'incremental', text: run => asFixed(2)(run.incremental_speedup)},
    {title: 'Amdahl', text: run => asFixed(3)(run.serial_fraction?.amdahl)},
    {title: 'Gustafson', text: run => asFixed(3)(run.serial_fraction?.gustafson)},
    ...study.runs.some(run => run.status !== 'finished' || run.meaningful === false) ? [{title: 'status', kind: 'text', fill: status}] : [],
    ...linksToReports ? [{title: '', fill: link}] : [],
  ]);
  const meanings = [
    ['rates', 'In h: the order a in error ∼ hᵃ.'],
    ['degree_rates', 'In p: the rate b in error ∼ exp(−bp).'],
    ['dof_rates', 'In DoFs: the order c in error ∼ 1/Nᶜ.'],
    ['serial_fraction', 'Amdahl, Gustafson: the serial fraction that the speed-up amounts to under that law.'],
  ];
  note(element, meanings.filter(([field]) => study.runs.some(run => run[field])).map(pair => pair[1]).join(' '));
}

function failuresSection(parent, study) {
  const failed = study.runs.filter(run => run.status === 'failed');
  if (failed.length > 0)
    table(card(section(parent, 'Failed runs')), failed, [
      {title: 'run', kind: 'text', text: run => shortened(describeRun(run, study.factors), 80)},
      {title: 'reason', kind: 'wrap', text: run => run.reason},
    ]);
}

function studyReport(page, data) {
  const factors = factorsOf(data.results);
  const fixed = new Map();
  const study = {
    ...data.results,
    factors,
    along: factors.at(-1),
    isShown: run => [...fixed].every(([factor, value]) => value === undefined || factor.of(run) === value),
  };
  const count = status => study.runs.filter(run => run.status === status).length;
  const head = header(page, 'Ashlar study', study.scaling && factors.length === 1 ? `${capitalized(study.scaling)} scaling`
    : factors.map(factor => factor.name).join(' × '), study.status,
    factors.map(factor => `${factor.name}: ${shortened(factor.values.join(', '), 120)}`).join('  ·  '));
  facts(head, [
    ['Runs', asCount(study.runs.length)],
    ['Failed', asCount(count('failed') || NaN)],
    ['Not yet run', asCount(count('pending') || NaN)],
    ['Most unknowns', asCount(d3.max(study.runs, run => run.last?.dofs))],
    ['Best speed-up', asFixed(2)(d3.max(study.runs, run => run.meaningful ? run.speedup : NaN))],
    ['Time, without output', asSeconds(d3.sum(study.runs, run => run.seconds))],
  ]);

  const bar = controls(page).style('margin-top', '16px');
  const body = page.append('div');
  const draw = () => {
    body.selectAll('*').remove();
    const plots = [['Scaling', study.scaling && scalingPlots], ['Convergence', convergencePlots], ['Solver and cost', costPlots]];
    for (const [title, drawPlots] of plots.filter(pair => pair[1])) {
      const element = section(body, title);
      drawPlots(grid(element), study);
      if (element.select('figure').empty())
        element.remove();
    }
    runsTable(section(body, 'Runs'), study, data.settings && !('Output/Report' in data.settings));
  };
  for (const [index, factor] of factors.length > 1 ? factors.entries() : [])
    chooser(bar, `factor-${index}`, factor.name, ['all', ...factor.values], chosen => {
      fixed.set(factor, factor.values[chosen - 1]);
      draw();
    });
  chooser(bar, 'along', 'Cost against', factors.map(factor => factor.name), index => {
    study.along = factors[index];
    draw();
  }, factors.length - 1);
  draw();

  failuresSection(page, study);
  if (data.settings)
    settingsCard(grid(section(page, 'The problem')), data, study.varied.map(one => one.key));
}
