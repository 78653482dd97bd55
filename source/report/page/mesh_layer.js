// Cells coloured by a whole number.

/**
 * `colourOf(value)` fills the tiles, and `tipOf(tile)` describes one. Edges are drawn for the cells that are
 * large enough to show them. In 1D, `heightOf(value)` makes a bar of each cell.
 */
function meshLayer(tiles, {colourOf, tipOf, edge = 'white', edgeOpacity = 0.7, heightOf = () => 1}) {
  const isSummary = tiles.length > 0 && tiles[0].cell === undefined;
  return view => {
    const visible = visibleIn(view);
    const shown = tiles.filter(tile => visible(tile.shape));
    const fills = [new Map(), new Map()]; // the raster, and the cells over it
    const edges = ['', ''];
    for (const {shape, value, cell} of shown) {
      const points = view.dimension === 1 ? shape.points.map(([x, y]) => [x, y * heightOf(value)]) : shape.points;
      const polygon = clipPolygon(inPixels(view, points), [view.width, view.height]);
      if (polygon.length < 3)
        continue;
      const path = `${pathThrough(polygon)}Z`;
      const paths = fills[cell === undefined ? 0 : 1];
      paths.set(colourOf(value), (paths.get(colourOf(value)) ?? '') + path);
      const pixels = Math.max(view.x(shape.right) - view.x(shape.left),
        view.dimension === 1 ? 0 : view.y(shape.bottom) - view.y(shape.top));
      if (cell !== undefined && pixels > (isSummary ? 6 : 2.5))
        edges[pixels > 9 ? 0 : 1] += path;
    }
    for (const [colour, path] of fills.flatMap(paths => [...paths]))
      stroke(view.group, path, colour, 0.5).attr('fill', colour).attr('class', 'cells');
    edges.forEach((path, k) => stroke(view.group, path, edge, [0.7, 0.35][k]).attr('stroke-opacity', edgeOpacity).attr('class', 'edges'));

    view.tipAt = pixel => {
      const point = [view.x.invert(pixel[0]), view.dimension === 1 ? 0.5 : view.y.invert(pixel[1])];
      const tile = shown.filter(({shape}) => d3.polygonContains(shape.points, point)).pop();
      return tile && tipOf?.(tile);
    };
  };
}

/** A mesh layer with a colour bar, for the values from `lowest` to `highest`. */
function gradedLayer(tiles, [lowest, highest], {name, tipOf, format = String, ticks, palette = d3.interpolateViridis}) {
  const values = d3.range(lowest, highest + 1);
  const colours = values.map(value => palette(highest > lowest ? 0.08 + 0.87 * (value - lowest) / (highest - lowest) : 0.4));
  const colourOf = value => colours[Math.max(0, Math.min(highest, value) - lowest)];
  const floor = Math.min(0, lowest - 1) || (lowest > 20 ? lowest - 5 : 0);
  const heightOf = value => Math.max(0.01, (value - floor) / (highest - floor) / 1.05);
  const cells = meshLayer(tiles, {colourOf, tipOf, heightOf});
  const step = Math.ceil(values.length / 16);
  const axis = {ticks: ticks ?? values.filter(value => value % step === 0), format, label: name};
  return view => {
    cells(view);
    view.yAxis = {...axis, scale: d3.scaleLinear([floor, floor + 1.05 * (highest - floor)], [view.height, 0])};
    const scale = d3.scaleLinear([lowest - 0.5, highest + 0.5], [0, view.width]);
    view.drawKey = (group, top) => drawColourBar(group, colours, {...axis, scale}, top, view.width);
  };
}
