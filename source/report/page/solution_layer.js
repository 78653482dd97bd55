// The solution: a curve in 1D, and otherwise an image with contours, coloured for the values that are in view.

function patchesIn(text, dimension) {
  return listsIn(text).map(([shapePieces, pieces, ...numbers]) => {
    const count = 2 * (shapePieces + 1) ** Math.min(dimension, 2);
    return {...shapeOf(pointsIn(numbers.slice(0, count))), shapePieces, pieces, values: numbers.slice(count)};
  });
}

/** Between the values of a grid with so many `columns`, at a fractional column and row. */
function bilinear(valueAt, columns, rows, column, row) {
  const i = Math.max(0, Math.min(Math.floor(column), columns - 2));
  const j = Math.max(0, Math.min(Math.floor(row), rows - 2));
  const along = start => valueAt(start) + (column - i) * (valueAt(start + 1) - valueAt(start));
  const below = along(j * columns + i);
  return below + (row - j) * (along((j + 1) * columns + i) - below);
}

function valuesOfRaster(raster) {
  const values = new Float64Array(raster.columns * raster.rows).fill(NaN);
  forEachRun(raster, (row, first, end, shade) =>
    values.fill(raster.lowest + shade * raster.step, row * raster.columns + first, row * raster.columns + end));
  return values;
}

/** The solution's values on pixels finer than the view's. */
class ValueImage {
  constructor(view) {
    this.view = view;
    this.density = 2;
    this.columns = this.density * view.width;
    this.rows = this.density * view.height;
    this.values = new Float64Array(this.columns * this.rows).fill(NaN);
  }

  paintRaster({columns, rows}, values, [left, bottom, right, top]) {
    const along = (scale, from, to, count) => pixel => count * (scale.invert((pixel + 0.5) / this.density) - from) / (to - from);
    const places = d3.range(this.columns).map(along(this.view.x, left, right, columns));
    const valueAt = index => values[index];
    d3.range(this.rows).map(along(this.view.y, bottom, top, rows)).forEach((v, row) => places.forEach((u, column) => {
      if (u < 0 || v < 0 || u >= columns || v >= rows)
        return;
      const smooth = bilinear(valueAt, columns, rows, u - 0.5, v - 0.5);
      this.values[row * this.columns + column] = isNaN(smooth) ? values[Math.floor(v) * columns + Math.floor(u)] : smooth;
    }));
  }

  paintPatch(patch) {
    const pixels = inPixels(this.view, patch.points);
    const side = patch.shapePieces + 1;
    const stride = patch.pieces + 1;
    const nodes = patch.values.map((value, k) => {
      const at = [k % stride, Math.floor(k / stride)].map(index => index * patch.shapePieces / patch.pieces);
      return [...[0, 1].map(axis => this.density * bilinear(i => pixels[i][axis], side, side, ...at) - 0.5), value];
    });
    for (let k = 0; k + stride < nodes.length; ++k)
      if (k % stride < patch.pieces) {
        this.paintTriangle(nodes[k], nodes[k + 1], nodes[k + stride + 1]);
        this.paintTriangle(nodes[k], nodes[k + stride + 1], nodes[k + stride]);
      }
  }

  /** A little beyond its edges too, where nothing else is painted: that closes the cracks between curved cells. */
  paintTriangle(a, b, c) {
    const span = (axis, count) => [Math.max(0, Math.floor(Math.min(a[axis], b[axis], c[axis]))),
      Math.min(count - 1, Math.ceil(Math.max(a[axis], b[axis], c[axis])))];
    const [left, right] = span(0, this.columns);
    const [top, bottom] = span(1, this.rows);
    const area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    const slack = Math.min(0.5, 0.8 * Math.max(Math.hypot(b[0] - a[0], b[1] - a[1]), Math.hypot(c[0] - a[0], c[1] - a[1])) / Math.abs(area));
    for (let row = top; row <= bottom; ++row)
      for (let column = left; column <= right; ++column) {
        const s = ((column - a[0]) * (c[1] - a[1]) - (row - a[1]) * (c[0] - a[0])) / area;
        const t = ((b[0] - a[0]) * (row - a[1]) - (b[1] - a[1]) * (column - a[0])) / area;
        const depth = Math.min(s, t, 1 - s - t);
        const index = row * this.columns + column;
        if (depth >= 0 || (depth >= -slack && isNaN(this.values[index])))
          this.values[index] = a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2]);
      }
  }

  /** `colours` span `range`, and a contour is drawn at each multiple of `step`. */
  toDataUrl(colours, [lowest, highest], step) {
    const canvas = Object.assign(document.createElement('canvas'), {width: this.columns, height: this.rows});
    const image = new ImageData(this.columns, this.rows);
    const shades = colours.map(colour => d3.rgb(colour));
    // A little off the multiples, so that a plateau on one is not speckled.
    const bands = this.values.map(value => Math.floor(value / step + 0.01));
    const differ = (k, other) => Math.abs(bands[k] - bands[other]) >= 1;
    for (let k = 0; k < bands.length; ++k) {
      if (isNaN(bands[k]))
        continue;
      const {r, g, b} = shades[Math.max(0, Math.min(shades.length - 1, Math.floor(shades.length * (this.values[k] - lowest) / (highest - lowest))))];
      const light = ((k + 1) % this.columns > 0 && differ(k, k + 1)) || differ(k, k + this.columns) ? 0.68 : 1;
      image.data[4 * k] = light * r;
      image.data[4 * k + 1] = light * g;
      image.data[4 * k + 2] = light * b;
      image.data[4 * k + 3] = 255;
    }
    canvas.getContext('2d').putImageData(image, 0, 0);
    return canvas.toDataURL();
  }
}

/** Widened if the values differ by no more than round-off. */
function rangeOf(values) {
  const [lowest = 0, highest = 0] = d3.extent(values);
  const size = Math.max(-lowest, highest);
  return highest - lowest > 1e-10 * size ? [lowest, highest] : [lowest - 0.0513 * (size || 1), highest + 0.0513 * (size || 1)];
}

function drawSolutionImage(view, patches, raster) {
  const image = new ValueImage(view);
  if (raster)
    image.paintRaster(raster.grid, raster.values, raster.frame);
  patches.forEach(patch => image.paintPatch(patch));

  const [lowest, highest] = rangeOf(image.values);
  const size = Math.max(-lowest, highest);
  const palette = Math.min(-lowest, highest) > 0.2 * size ? value => d3.interpolateRdBu(0.5 - 0.48 * value / size)
    : value => d3.interpolateMagma(0.12 + 0.86 * (value - lowest) / (highest - lowest));
  const coloursOf = count => d3.range(count).map(k => palette(lowest + (k + 0.5) / count * (highest - lowest)));
  view.group.append('image').attr('width', view.width).attr('height', view.height)
    .attr('xlink:href', image.toDataUrl(coloursOf(256), [lowest, highest], d3.tickStep(lowest, highest, 16)));

  const axis = offsetAxis(d3.scaleLinear([lowest, highest], [0, view.width]), 'u');
  view.drawKey = (group, top) => drawColourBar(group, coloursOf(64), axis, top, view.width);
  view.tipAt = pixel => {
    const value = image.values[Math.floor(image.density * pixel[1]) * image.columns + Math.floor(image.density * pixel[0])];
    return isNumber(value) && `u ≈ ${asDigits(3)(value)}`;
  };
}

function drawSolutionCurve(view, patches, raster) {
  const [left, right] = view.x.domain();
  let curves = patches.map(patch => patch.values.map((value, k) =>
    [patch.points[0][0] + (patch.points[1][0] - patch.points[0][0]) * k / patch.pieces, value]));
  if (raster) {
    const x = d3.scaleLinear([-0.5, raster.values.length - 0.5], [raster.frame[0], raster.frame[2]]);
    const samples = Array.from(raster.values, (value, k) => [x(k), value]).filter(point => !isNaN(point[1]));
    curves = [[...samples, ...curves.flat()].sort((a, b) => a[0] - b[0])];
  }
  const near = curves.flatMap(curve => d3.pairs(curve)).filter(([from, to]) => to[0] >= left && from[0] <= right);
  const [lowest, highest] = rangeOf(near.flat().map(point => point[1]));
  const pad = 0.06 * (highest - lowest);
  const y = d3.scaleLinear([lowest - pad, highest + pad], [view.height, 0]);
  view.yAxis = offsetAxis(y, 'u');
  const path = near.map(segment => linePath(view, inPixels({x: view.x, y}, segment))).join('');
  stroke(view.group, path, COLOURS[0], 2).attr('stroke-linecap', 'round').attr('class', 'curve');
}

function solutionLayer(solution, frame, dimension) {
  const patches = patchesIn(solution.patches, dimension);
  const raster = solution.raster && {grid: solution.raster, values: valuesOfRaster(solution.raster), frame};
  const draw = dimension === 1 ? drawSolutionCurve : drawSolutionImage;
  return view => draw(view, patches.filter(visibleIn(view)), raster);
}
