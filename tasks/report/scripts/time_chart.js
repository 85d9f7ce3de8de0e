// A scrolling box of rows under one time axis, which zooms and pans. Only the rows in view are drawn, so a
// network with a thousand duties opens as quickly as one with ten.

const AXIS_HEIGHT = 36;
const TICK_STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * 60);
const [PRINT_WIDTH, PRINT_HEIGHT, PRINT_HEADING] = [1030, 700, 80]; // pixels of an A4 page on its side

class TimeChart {
  /** @param {HTMLElement} box @param {TimeChartOptions} options */
  constructor(box, { extent, left, right, secondDay = Infinity, corner = "", drawRow }) {
    this.box = box;
    this.left = left;
    this.right = right;
    this.secondDay = secondDay;
    this.corner = corner;
    this.drawRow = drawRow;
    this.width = 0;
    this.transform = d3.zoomIdentity;
    /** @type {number[]} */
    this.ticks = [];
    this.whole = d3.scaleLinear().domain([Math.floor(extent[0] / HOUR) * HOUR, Math.ceil(extent[1] / HOUR) * HOUR]);
    this.x = this.whole;
    /** @type {HTMLElement[]} */
    this.rows = [];
    this.inView = new Set();
    /** @type {Mark} */
    this.root = d3.select(box).style("--left", `${left}px`).style("--right", `${right}px`);
    /** @type {Mark} */
    this.axis = this.root.append("svg").attr("class", "axis").attr("height", AXIS_HEIGHT).attr("width", "100%");
    this.watcher = new IntersectionObserver((entries) => this.scrolled(entries), { root: box, rootMargin: "300px" });

    this.zoom = d3.zoom().scaleExtent([1, 48]).touchable(false).clickDistance(4)
      .filter((event) => (event.type === "wheel" ? event.ctrlKey || event.metaKey : !event.button))
      .wheelDelta((event) => -Math.max(-0.5, Math.min(0.5, event.deltaY * 0.02)))
      .on("zoom", ({ transform, sourceEvent }) => {
        this.transform = transform;
        if (sourceEvent?.type === "wheel") this.setByHand = true;
        this.redraw();
      });
    this.root.call(this.zoom).on("dblclick.zoom", null);
    d3.select(box.closest("section")).selectAll("[data-zoom]").on("click", (event) => {
      const factor = Number(/** @type {HTMLElement} */ (event.currentTarget).dataset.zoom);
      this.setByHand = factor > 0;
      if (factor) this.root.call(this.zoom.scaleBy, factor);
      else this.root.call(this.zoom.transform, d3.zoomIdentity);
    });

    this.resize(box.clientWidth);
    new ResizeObserver(() => this.printing || this.resize(box.clientWidth)).observe(box);
    window.addEventListener("beforeprint", () => this.print(true));
    window.addEventListener("afterprint", () => this.print(false));
  }

  add(row) {
    this.rows.push(row);
    this.watcher.observe(row);
  }

  scrolled(entries) {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) {
        this.inView.add(target);
        this.drawRow(target, this);
      } else {
        this.inView.delete(target);
      }
    }
  }

  print(printing) {
    this.printing = printing;
    this.resize(printing ? PRINT_WIDTH : this.box.clientWidth);
    this.root.selectAll(".axis.repeated").remove();
    if (printing) this.repeatAxis();
  }

  // Starts each printed page with the time axis. Browsers that repeat a table's header cannot do so with an svg.
  repeatAxis() {
    const starts = [];
    let pageEnd = PRINT_HEIGHT - PRINT_HEADING;
    for (const row of this.rows.filter((one) => one.offsetHeight).sort((a, b) => a.offsetTop - b.offsetTop)) {
      const heading = row.previousElementSibling?.matches("h3") ? row.parentElement : null;
      const first = heading ?? row;
      if (row.offsetTop + row.offsetHeight <= pageEnd || first.offsetTop <= AXIS_HEIGHT) continue;
      starts.push(first);
      pageEnd = first.offsetTop + PRINT_HEIGHT - AXIS_HEIGHT;
    }
    for (const first of starts) {
      first.before(this.axis.clone(true).classed("repeated", true).node());
    }
  }

  // Rows draw in their own coordinates, from 0 to this.width; the zoom works in those of the box.
  resize(boxWidth) {
    const [start, end] = this.x.domain();
    this.width = Math.max(100, boxWidth - this.left - this.right);
    /** @type {[[number, number], [number, number]]} */
    const bounds = [[this.left, 0], [this.left + this.width, 1]];
    this.whole.range([this.left, this.left + this.width]);
    this.zoom.extent(bounds).translateExtent(bounds);
    this.show(start, end);
  }

  show(start, end) {
    const [first, last] = this.whole.domain();
    const scale = Math.max(1, (last - first) / (end - start));
    const from = Math.max(first, Math.min(start, last - (last - first) / scale));
    this.root.call(this.zoom.transform, d3.zoomIdentity.translate(this.left - scale * this.whole(from), 0).scale(scale));
  }

  /** Brings a stretch of time into view, at the same scale. @param {Span} span */
  pan(span) {
    const [start, end] = this.x.domain();
    const shift = (span.start + span.end - start - end) / 2;
    if (span.start < start || span.end > end) this.show(start + shift, end + shift);
  }

  redraw() {
    this.x = this.transform.rescaleX(this.whole).range([0, this.width]);
    const [start, end] = this.x.domain();
    const step = TICK_STEPS.find((seconds) => this.x(seconds) - this.x(0) >= 44) ?? DAY;
    this.ticks = [];
    for (let time = Math.ceil((start - 1) / step) * step; time <= end + 1; time += step) this.ticks.push(time);
    this.drawAxis();
    for (const row of this.printing ? this.rows : this.inView) this.drawRow(row, this);
  }

  drawAxis() {
    this.axis.selectChildren().remove();
    const label = (time) => (time < 0 ? "" : clock(time >= this.secondDay ? time - DAY : time));
    const axis = this.axis.append("g").attr("transform", `translate(${this.left},${AXIS_HEIGHT})`);
    axis.call(d3.axisTop(this.x).tickValues(this.ticks).tickFormat(label).tickSize(4)).attr("font-family", null);
    const caption = (x, text, anchor) =>
      axis.append("text").attr("class", "caption").attr("x", x).attr("y", -22).attr("text-anchor", anchor).text(text);
    caption(this.width + this.right - 8, this.corner, "end");
    if (this.secondDay === Infinity) return;
    const boundary = this.x(this.secondDay);
    if (boundary > 60) caption(0, say("day", { n: 1 }), "start");
    if (boundary < this.width - 90) caption(Math.max(0, boundary), say("day", { n: 2 }), "start");
  }

  // What lies before the horizon has begun, and is shaded.
  drawGrid(canvas, top, bottom, horizon = plan.horizon) {
    const line = (time) => `M${this.x(time)},${top}V${bottom}`;
    canvas.append("path").attr("class", "grid").attr("d", this.ticks.map(line).join(""));
    if (this.secondDay < Infinity) canvas.append("path").attr("class", "grid day-start").attr("d", line(this.secondDay));
    if (typeof horizon !== "number" || this.x(horizon) <= 0) return;
    canvas.append("rect").attr("class", "begun").attr("y", top).attr("height", bottom - top)
      .attr("width", Math.min(this.width, this.x(horizon)));
    canvas.append("path").attr("class", "horizon").attr("d", line(horizon));
  }

  // Scrolls the box, and not the page, until a stretch of its content is in view.
  reveal(element, top = 0, bottom = element.offsetHeight) {
    const { box } = this;
    const [first, last] = [element.offsetTop + top - AXIS_HEIGHT - 26, element.offsetTop + bottom];
    if (first < box.scrollTop || last > box.scrollTop + box.clientHeight) {
      box.scrollTop = first - Math.max(0, (box.clientHeight - (last - first)) / 2);
    }
  }
}
