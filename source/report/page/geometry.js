// The pictures' data, as source/report/picture.h describes it. Lists of numbers come as text, which is shorter.

const numbersIn = text => text.trim() === '' ? [] : text.trim().split(' ').map(Number);
const listsIn = text => text.split(';').filter(part => part !== '').map(numbersIn);
const pointsIn = numbers => d3.range(0, numbers.length, 2).map(k => [numbers[k], numbers[k + 1]]);

function shapeOf(points) {
  const [left, right] = d3.extent(points, point => point[0]);
  const [bottom, top] = d3.extent(points, point => point[1]);
  return {points, left, right, bottom, top};
}

const shapesIn = text => listsIn(text).map(numbers => shapeOf(pointsIn(numbers)));

/** Calls `visit(row, firstColumn, endColumn, value)` for each run of pixels that is within one row. */
function forEachRun(raster, visit) {
  let at = 0;
  for (const [value, count] of pointsIn(numbersIn(raster.runs)))
    for (const end = Math.min(at + count, raster.rows * raster.columns); at < end;) {
      const row = Math.floor(at / raster.columns);
      const stop = Math.min(end, (row + 1) * raster.columns);
      if (value >= 0)
        visit(row, at - row * raster.columns, stop - row * raster.columns, value);
      at = stop;
    }
}

/** Each drawn cell, after the rectangles of the raster if there is one, with its value of a field. */
function tilesOf(mesh, shapes, field) {
  const tiles = [];
  if (field.raster) {
    const x = d3.scaleLinear([0, field.raster.columns], [mesh.frame[0], mesh.frame[2]]);
    const y = d3.scaleLinear([0, field.raster.rows], [mesh.frame[1], mesh.frame[3]]);
    forEachRun(field.raster, (row, first, end, value) => {
      const points = [[x(first), y(row)], [x(end), y(row)], [x(end), y(row + 1)], [x(first), y(row + 1)]];
      tiles.push({shape: shapeOf(points), value});
    });
  }
  numbersIn(field.cells).forEach((value, cell) => tiles.push({shape: shapes[cell], value, cell}));
  return tiles;
}

/** What is within the rectangle from the origin to `size`. Deep in a zoom, the rest would overflow SVG's numbers. */
function clipPolygon(polygon, size) {
  for (const [axis, bound, sign] of [[0, 0, 1], [0, size[0], -1], [1, 0, 1], [1, size[1], -1]]) {
    const depth = point => sign * (point[axis] - bound);
    if (polygon.some(point => depth(point) < 0))
      polygon = polygon.flatMap((to, k, all) => {
        const from = all[(k || all.length) - 1];
        const share = depth(from) / (depth(from) - depth(to));
        const crossing = depth(from) < 0 !== depth(to) < 0 ? [from.map((start, i) => start + share * (to[i] - start))] : [];
        return depth(to) < 0 ? crossing : [...crossing, to];
      });
  }
  return polygon;
}

const pathThrough = points => `M${points.map(point => point.map(x => Math.round(10 * x) / 10)).join('L')}`;

/** The sentences that say what a picture of this mesh leaves out. */
function describeView(mesh, drawnCells) {
  const sentences = [];
  if (mesh.plane) {
    const at = Math.abs(mesh.plane.at) < 1e-8 * (mesh.frame[2] - mesh.frame[0]) ? 0 : mesh.plane.at;
    sentences.push(`The slice ${'xyz'[mesh.plane.normal]} = ${asDigits(5)(at)} cuts ${counted(mesh.visible_cells, 'cell')}.`);
  }
  if (drawnCells < mesh.visible_cells)
    sentences.push(`This is a summary: of ${counted(mesh.visible_cells, 'cell')}, ${asCount(drawnCells)} large ones ` +
      'and ones around the finest are drawn, and pixels stand for the rest.');
  return sentences.join(' ');
}
