// Draws the page. With `?figure=NAME` in its address, it then leaves only that figure's SVG, as text.

function main() {
  const data = JSON.parse(document.getElementById('data').textContent);
  const page = d3.select('main');
  d3.select('#version').text(data.version ? ` ${data.version}` : '');
  try {
    ({run: runReport, partition: partitionReport, study: studyReport})[data.command](page, data);
  } catch (error) {
    page.append('p').attr('class', 'problem').text(`The rest cannot be drawn; the files may have been edited. ${error}`);
    throw error;
  }

  const wanted = new URLSearchParams(location.search).get('figure');
  if (wanted !== null) {
    const figures = [...document.querySelectorAll('figure')];
    const svg = figures.find(figure => figure.id === wanted)?.querySelector('svg');
    const text = svg ? svgText(svg) : `There is no such figure. The figures are: ${figures.map(figure => figure.id).join(' ')}`;
    d3.select('body').text('').append('pre').attr('id', svg ? 'figure' : 'refusal').text(text);
  }
}

main();
