// A figure that shows the domain through a camera. A layer draws on it: a function of the view below.

const MAP_ROOM = 62;
const MAP_WIDTH = 540 - MAP_ROOM - 24;

/** Deep in a zoom the ticks share most digits, so they count from a round origin, in a power of ten. */
function offsetAxis(scale, name) {
  const [from, to] = scale.domain();
  const span = to - from;
  const ticks = scale.ticks(Math.max(3, Math.abs(scale.range()[1] - scale.range()[0]) / 80));
  const origin = Math.abs(from) > 100 * span ? d3.ticks(from - 3 * span, to + 3 * span, 2)
    .reduce((best, tick) => String(tick).length < String(best).length ? tick : best, ticks[0]) : 0;
  const power = span < 0.02 || span > 1e5 ? Math.floor(Math.log10(span)) : 0;
  const shifted = origin === 0 ? name : `${name} ${origin > 0 ? '−' : '+'} ${asDigits(13)(Math.abs(origin))}`;
  const format = tick => asDigits(6)(Number(((tick - origin) / 10 ** power).toFixed(5)));
  return {scale, ticks, format, label: power === 0 ? shifted : `${origin === 0 ? name : `(${shifted})`} / 10${superscript(power)}`};
}

class DomainMap {
  /** A map that is `bare` has no axes. */
  constructor(parent, name, title, camera, {bare = false} = {}) {
    this.camera = camera;
    this.bare = bare;
    this.origin = bare ? [0, 0] : [MAP_ROOM, 8];
    this.figure = new Figure(parent, name, title, bare ? camera.width : undefined);
    this.viewport = box(this.figure.svg.append('g').attr('transform', `translate(${this.origin})`),
      0, 0, camera.width, camera.height, 'none').attr('pointer-events', 'all').attr('class', 'viewport');
    camera.attach(this.viewport);
    camera.listeners.push(() => this.draw());
    withTip(this.viewport, () => this.view.tipAt?.(d3.mouse(this.viewport.node())));
  }

  /** `plane` is that of a 3D mesh's slice. */
  show(layer, plane) {
    this.layer = layer;
    this.axisNames = ['x', 'y', 'z'].filter((_, axis) => axis !== plane?.normal);
    this.draw();
  }

  draw() {
    if (!this.layer || !this.figure.element.node().isConnected)
      return;
    const {x, y, width, height, dimension} = this.camera;
    const group = this.figure.clear(...this.origin);
    // The layer may add `tipAt(pixel)`, `drawKey(group, top)`, which returns its height, and in 1D a `yAxis`.
    this.view = {group, x, y, width, height, dimension};
    this.layer(this.view);
    if (this.bare)
      return this.figure.setHeight(height);

    const size = {width, height, room: MAP_ROOM};
    box(group, 0.5, 0.5, width, height, 'none').attr('stroke', RULE);
    drawAxis(group, 'bottom', offsetAxis(x, this.axisNames[0]), size);
    const yAxis = dimension === 1 ? this.view.yAxis : offsetAxis(y, this.axisNames[1]);
    if (yAxis)
      drawAxis(group, 'left', yAxis, size);
    this.figure.setHeight(height + 62 + (this.view.drawKey?.(group, height + 54) ?? 0));
  }
}

/** Returns a test of whether a shape's bounds reach into the view. */
function visibleIn(view) {
  const [left, right] = view.x.domain();
  const [bottom, top] = d3.extent(view.y.domain());
  return shape => shape.right >= left && shape.left <= right &&
    (view.dimension === 1 || (shape.top >= bottom && shape.bottom <= top));
}

const inPixels = (view, points) => points.map(point => [view.x(point[0]), view.y(point[1])]);

/** The part of an open line that is in view. */
function linePath(view, pixels) {
  return d3.pairs(pixels).map(segment => clipPolygon(segment, [view.width, view.height]))
    .filter(part => part.length > 0).map(pathThrough).join('');
}
