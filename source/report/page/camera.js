// The pan and zoom that several maps of one domain share.

class Camera {
  /** `shapes` are those of the finest mesh, and set how deep the zoom goes. */
  constructor(dimension, mesh, shapes, width) {
    const [left, bottom, right, top] = mesh.frame;
    this.dimension = dimension;
    this.focus = mesh.focus;
    this.width = width;
    const aspect = dimension === 1 ? 0.45 : (top - bottom) / (right - left);
    this.height = Math.round(width * Math.min(1, Math.max(0.35, aspect)));

    const perPixel = 1.05 * Math.max((right - left) / width, dimension === 1 ? 0 : (top - bottom) / this.height);
    const around = (middle, pixels) => [middle - perPixel * pixels / 2, middle + perPixel * pixels / 2];
    this.wholeX = d3.scaleLinear(around((left + right) / 2, width), [0, width]);
    this.wholeY = d3.scaleLinear(dimension === 1 ? [0, 1] : around((bottom + top) / 2, this.height), [this.height, 0]);

    const finest = d3.min(shapes, shape => Math.max(shape.right - shape.left, dimension === 1 ? 0 : shape.top - shape.bottom));
    this.levels = Math.max(3, Math.ceil(Math.log2(perPixel * width / (finest || perPixel) / 12)));
    this.transform = d3.zoomIdentity;
    this.listeners = [];
    this.viewports = [];
    // A plain wheel or one finger scrolls the page.
    this.gestures = d3.zoom().scaleExtent([1, 2 ** this.levels]).extent([[0, 0], [width, this.height]])
      .translateExtent([[-width / 2, -this.height / 2], [1.5 * width, 1.5 * this.height]])
      .filter(() => d3.event.type === 'wheel' ? d3.event.ctrlKey || d3.event.metaKey
                                              : !d3.event.button && d3.event.touches?.length !== 1)
      .wheelDelta(() => -Math.max(-1, Math.min(1, d3.event.deltaY * (d3.event.deltaMode ? 0.3 : 0.01))))
      .on('zoom', () => this.moveTo(d3.event.transform));
  }

  get x() { return this.transform.rescaleX(this.wholeX); }
  get y() { return this.dimension === 1 ? this.wholeY : this.transform.rescaleY(this.wholeY); }

  attach(viewport) {
    this.viewports.push(viewport.call(this.gestures).style('touch-action', 'pan-x pan-y').property('__zoom', this.transform));
  }

  moveTo(transform) {
    this.transform = transform;
    for (const viewport of this.viewports)
      viewport.property('__zoom', transform);
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.listeners.forEach(listener => listener()));
  }

  /** Magnifies by 2^level, and brings the finest cell towards the middle. */
  zoomTo(level) {
    const factor = 2 ** level;
    const shift = (focus, size) => size / 2 + (focus - size / 2) / factor - factor * focus;
    this.moveTo(d3.zoomIdentity
      .translate(shift(this.wholeX(this.focus[0]), this.width), shift(this.wholeY(this.focus[1]), this.height))
      .scale(factor));
  }

  addSlider(parent) {
    const show = slider(parent, 'zoom', 'Zoom', this.levels, 'any', level => this.zoomTo(level));
    const follow = () => show(Math.log2(this.transform.k), `×${asDigits(2)(this.transform.k)}`.replace(/^×(.*×.*)/, '$1'));
    this.listeners.push(follow);
    follow();
  }
}

const ZOOM_HINT = 'The zoom slider closes in on the finest cell. Drag to pan; double-click, or turn the wheel with Ctrl, to zoom anywhere.';
