#include <glofrac/output/viewer.h>

namespace glofrac::output {

// The view is orthographic, so that one scale holds throughout. Triangles are painted from the back to the
// front, which needs no graphics card.
const char *const solid_view_script = R"js(
function solidView(stage, outline) {
  const canvas = stage.querySelector("canvas");
  const [width, height] = [canvas.width, canvas.height];
  const density = Math.max(2, window.devicePixelRatio);
  [canvas.width, canvas.height] = [density * width, density * height];
  const pen = canvas.getContext("2d");
  const axes = [0, 1, 2];
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const minus = (a, b) => axes.map(k => a[k] - b[k]);
  const cross = (a, b) => axes.map(k => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
  const short = value => Number(value.toPrecision(7));
  const size = minus(outline.high, outline.low);
  const middle = size.map(length => length / 2);
  const wholeScale = (height - 50) / Math.hypot(...size);
  let [scale, crackScale, crackCentre] = [null, wholeScale, middle];
  let [yaw, pitch] = [-0.6, 0.45];
  let [points, triangles, fronts, tips] = [[], [], [], []];

  function line(from, to) {
    pen.moveTo(from[0], from[1]);
    pen.lineTo(to[0], to[1]);
  }

  function stroke(colour, addLines) {
    pen.strokeStyle = colour;
    pen.beginPath();
    addLines();
    pen.stroke();
  }

  function drawSurface(project, view) {
    const projected = points.map(project);
    const light = axes.map(k => -0.35 * view[0][k] + 0.6 * view[1][k] + 0.72 * view[2][k]);
    for (const triangle of triangles)
      triangle.depth = triangle.corners.reduce((sum, corner) => sum + projected[corner][2], 0);
    for (const {corners, normal} of triangles.sort((a, b) => a.depth - b.depth)) {
      const facing = dot(normal, view[2]) < -0.3 ? -1 : 1;
      const brightness = Math.max(0, facing * dot(normal, light));
      pen.fillStyle = pen.strokeStyle = `hsl(${4 + 22 * brightness}, 85%, ${22 + 42 * brightness ** 2}%)`;
      pen.beginPath();
      for (const corner of corners)
        pen.lineTo(projected[corner][0], projected[corner][1]);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  // Each number stands outside the crack, on the line from its middle through the tip.
  function drawFronts(project) {
    pen.lineWidth = 2;
    for (const front of fronts)
      stroke("#000", () => front.map(project).forEach(([x, y]) => pen.lineTo(x, y)));
    pen.lineWidth = 1;
    pen.font = "13px sans-serif";
    pen.textAlign = "center";
    const [middleX, middleY] = project(crackCentre);
    const taken = [];
    for (const {position, number} of tips) {
      const [x, y] = project(position);
      const away = Math.atan2(y - middleY, x - middleX);
      const place = [0, 1, -1, 2, -2, 3].map(turn => [x + 28 * Math.cos(away + turn), y + 28 * Math.sin(away + turn)])
                        .find(own => taken.every(other => Math.hypot(own[0] - other[0], own[1] - other[1]) > 24));
      if (!place)
        continue;
      taken.push(place);
      stroke("#000", () => line([x, y], place));
      stroke("#000", () => pen.arc(...place, 12, 0, 2 * Math.PI));
      pen.fillStyle = "#fff";
      pen.fill();
      pen.fillStyle = "#000";
      pen.fillText(number, place[0], place[1] + 4.5);
    }
  }

  function drawKey(view) {
    pen.font = "15px sans-serif";
    pen.fillStyle = "#222";
    const origin = [45, height - 45];
    for (const k of axes) {
      const tip = length => [origin[0] + length * view[0][k], origin[1] - length * view[1][k]];
      stroke("#0072b2", () => line(origin, tip(24)));
      pen.textAlign = "center";
      pen.fillText("xyz"[k], tip(33)[0], tip(33)[1] + 4);
      pen.textAlign = "left";
      pen.fillText(`${"xyz"[k]} from ${short(outline.low[k])} to ${short(outline.high[k])}`, 8, 16 + 18 * k);
    }
    const decade = 10 ** Math.floor(Math.log10(110 / scale));
    const length = [5, 2, 1].map(factor => factor * decade).find(candidate => candidate * scale <= 110) ?? decade;
    pen.fillRect(width - 15 - length * scale, height - 14, length * scale, 3);
    pen.textAlign = "center";
    pen.fillText(short(length), width - 15 - length * scale / 2, height - 20);
  }

  function draw() {
    const [c, s, up, tilt] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    // These point to the right, upwards, and towards the reader.
    const view = [[c, 0, s], [s * tilt, up, -c * tilt], [-s * up, tilt, c * up]];
    // The closer the reader comes, the nearer to the middle of the picture is the crack.
    const centre = axes.map(k => crackCentre[k] + (middle[k] - crackCentre[k]) * (wholeScale / scale) ** 2);
    const project = point => {
      const offset = minus(point, centre);
      return [width / 2 + scale * dot(offset, view[0]), height / 2 - scale * dot(offset, view[1]), dot(offset, view[2])];
    };
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.lineJoin = "round";
    pen.lineWidth = 0.5;
    drawSurface(project, view);
    pen.lineWidth = 1;
    const silhouette = outline.gentle.filter(edge => dot(edge.slice(6), view[2]) * dot(edge.slice(9), view[2]) <= 0);
    stroke("#333", () => outline.sharp.concat(silhouette).forEach(edge => line(project(edge), project(edge.slice(3)))));
    drawFronts(project);
    drawKey(view);
  }

  function turn(right, down) {
    yaw += right;
    pitch = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, pitch + down));
    draw();
  }

  function zoom(factor) {
    scale = Math.min(1000 * wholeScale, Math.max(wholeScale, factor * scale));
    draw();
  }

  for (const button of stage.querySelectorAll("[data-zoom]"))
    button.addEventListener(
        "click", () => zoom({in: 1.5, out: 1 / 1.5, crack: crackScale / scale, body: 0}[button.dataset.zoom]));
  canvas.addEventListener("wheel", event => {
    // The page scrolls as usual until the picture has been clicked.
    if (document.activeElement !== canvas)
      return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2);
  }, {passive: false});
  let pointer = null;
  canvas.addEventListener("pointerdown", event => {
    canvas.setPointerCapture(event.pointerId);
    pointer = event;
  });
  canvas.addEventListener("lostpointercapture", () => pointer = null);
  canvas.addEventListener("pointermove", event => {
    if (pointer?.pointerId !== event.pointerId)
      return;
    turn((event.clientX - pointer.clientX) / 100, (event.clientY - pointer.clientY) / 100);
    pointer = event;
  });
  canvas.addEventListener("keydown", event => {
    if (event.key === "+" || event.key === "-")
      return zoom(event.key === "+" ? 1.2 : 1 / 1.2);
    const direction = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (!direction || event.altKey || event.metaKey)
      return;
    event.preventDefault();
    turn(0.15 * direction[0], 0.15 * direction[1]);
  });

  return surface => {
    const triples = list => Array.from({length: list.length / 3}, (_, k) => list.slice(3 * k, 3 * k + 3));
    const shift = minus(surface.origin, outline.low);
    points = triples(surface.points).map(point => axes.map(k => shift[k] + surface.unit * point[k]));
    fronts = (surface.fronts ?? []).map(front => front.map(point => minus(point, outline.low)));
    tips = (surface.tips ?? []).map(tip => ({position: minus(tip, outline.low), number: tip[3]}));
    const all = points.concat(fronts.flat());
    if (all.length > 0) {
      crackCentre = axes.map(k => all.reduce((sum, point) => sum + point[k], 0) / all.length);
      crackScale = 0.3 * height / all.reduce((reach, point) => Math.max(reach, Math.hypot(...minus(point, crackCentre))), 0);
    }
    // A flaw that would be a speck within the whole body is first seen from near.
    scale ??= crackScale > 5 * wholeScale ? Math.min(crackScale, 1000 * wholeScale) : wholeScale;
    const numbers = tips.length > 0 ? `, with the tips ${tips.map(tip => tip.number).join(", ")}` : "";
    canvas.setAttribute("aria-label", `The crack within the body${numbers}`);
    triangles = triples(surface.triangles).map(corners => ({corners}));
    // Each triangle is lit by the mean normal around its corners, so that the cells do not show as facets.
    const sums = points.map(() => [0, 0, 0]);
    for (const triangle of triangles) {
      const [a, b, c] = triangle.corners.map(corner => points[corner]);
      triangle.normal = cross(minus(b, a), minus(c, a));
    }
    // Where the two sides of a thin crack have merged, their normals would cancel, so each takes a common sign.
    const aligned = (normal, guide) => dot(normal, guide) < 0 ? normal.map(part => -part) : normal;
    const add = (a, b) => axes.map(k => a[k] + b[k]);
    for (const {corners, normal} of triangles)
      for (const corner of corners)
        sums[corner] = add(sums[corner], aligned(normal, sums[corner]));
    for (const triangle of triangles) {
      const sum = triangle.corners.map(corner => aligned(sums[corner], triangle.normal)).reduce(add);
      triangle.normal = sum.map(part => part / (Math.hypot(...sum) || 1));
    }
    draw();
  };
}
)js";

} // namespace glofrac::output
