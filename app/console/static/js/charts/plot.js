// Dots and lines on two axes, redrawn at the width they are given so that text keeps its size.

import { amount } from "../format.js";
import { fill, h, svg } from "../ui/dom.js";

const MARGIN = { top: 24, right: 22, bottom: 42 };
const MANY_DOTS = 300;

export const seriesClass = (index) => `series-${index % 8}`;

export const legend = (names, colours = []) =>
  h(
    "ul.legend",
    names.map((name, index) => h("li", { class: seriesClass(colours[index] ?? index) }, name)),
  );

/** Round tick values that span `values`. */
function ticks(values, wanted, whole) {
  let low = values.reduce((a, b) => Math.min(a, b), Infinity);
  let high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (high - low <= Math.abs(high) * 1e-3) {
    const pad = Math.abs(high) * 0.01 || 1;
    [low, high] = [low === 0 ? 0 : low - pad, high + pad];
  }
  const rough = Math.max((high - low) / wanted, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const first = Math.floor(low / step + 1e-9);
  return Array.from(
    { length: Math.ceil(high / step - 1e-9) - first + 1 },
    (_, k) => (first + k) * step,
  );
}

function axis(settings, values, wanted) {
  const marks = ticks([...values, ...(settings.include ?? [])], wanted, settings.whole);
  const share = (value) => (value - marks[0]) / (marks.at(-1) - marks[0]);
  return { marks, share, format: settings.format ?? amount };
}

function marksOf(series, index, place) {
  const points = series.points.map(place);
  const colour = seriesClass(series.colour ?? index);
  // Dots on the same pixel are drawn once, so 16,000 flights cost no more than the picture.
  const dots = [...new Set(points.map(([x, y]) => `M${Math.round(x)} ${Math.round(y)}h0`))];
  const line = points.map(([x, y], k) =>
    k === 0 ? `M${x} ${y}` : series.steps ? `H${x}V${y}` : `L${x} ${y}`,
  );
  return [
    series.line &&
      svg("path.line", { class: series.dashed ? `${colour} dashed` : colour, d: line.join("") }),
    series.dots !== false &&
      svg("path.dots", {
        class: dots.length > MANY_DOTS ? `${colour} many` : colour,
        d: (series.steps ? dots.slice(-1) : dots).join(""),
      }),
  ];
}

function draw({ label, x, y, series }, width, height) {
  const points = series.flatMap((each) => each.points);
  const across = axis(
    x,
    points.map((point) => point[0]),
    Math.max(2, width / 100),
  );
  const up = axis(
    y,
    points.map((point) => point[1]),
    5,
  );
  const left = 14 + 7 * Math.max(...up.marks.map((mark) => up.format(mark).length));
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const toX = (value) => left + across.share(value) * (right - left);
  const toY = (value) => bottom - up.share(value) * (bottom - MARGIN.top);
  return svg(
    "svg",
    { role: "img", "aria-label": label, viewBox: `0 0 ${width} ${height}` },
    up.marks.map((mark) => [
      svg("line.grid", { x1: left, x2: right, y1: toY(mark), y2: toY(mark) }),
      svg("text", { x: left - 8, y: toY(mark) + 4, "text-anchor": "end" }, up.format(mark)),
    ]),
    across.marks.map((mark) =>
      svg("text", { x: toX(mark), y: bottom + 18, "text-anchor": "middle" }, across.format(mark)),
    ),
    svg("text", { x: 0, y: 11 }, y.label),
    svg("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, x.label),
    series.map((each, index) => marksOf(each, index, ([px, py]) => [toX(px), toY(py)])),
  );
}

/** A frame that holds `drawAt(chart, width, height)`, drawn again when its size changes. */
export function sized(drawAt, chart) {
  const frame = h(".plot");
  new ResizeObserver(([{ contentRect }], observer) => {
    if (!frame.isConnected) observer.disconnect();
    else if (contentRect.width) fill(frame, drawAt(chart, contentRect.width, contentRect.height));
  }).observe(frame);
  return frame;
}

/**
 * An axis is {label, format?, include?, whole?}.
 * A series is {name, points, line?, steps?, dots?, dashed?, colour?}.
 */
export function plot(chart) {
  if (!chart.series.some((series) => series.points.length)) return null;
  const each = (field) => chart.series.map((series) => series[field]);
  return h(
    "figure.stack.tight",
    sized(draw, chart),
    chart.series.length > 1 && legend(each("name"), each("colour")),
  );
}
