// The 3-D view. Coordinates are whole numbers, within `model.radius` of the origin.
(() => {
  "use strict";
  const canvas = document.getElementById("view");
  const context = canvas.getContext("2d");
  const model = JSON.parse(document.getElementById("model").textContent);
  const SLICES = 12; // Lines are painted in slices of depth, paler the further they are.
  const DEGREE = Math.PI / 180;
  const HOME = { azimuth: -58, elevation: 22, zoom: 1, panX: 0, panY: 0 };
  const camera = { ...HOME };
  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // Returns a function that writes a point's place and nearness into `x`, `y` and `near`.
  let x, y, near;
  function projection(scale, originX, originY) {
    const [sinA, cosA] = [Math.sin(camera.azimuth * DEGREE), Math.cos(camera.azimuth * DEGREE)];
    const [sinE, cosE] = [Math.sin(camera.elevation * DEGREE), Math.cos(camera.elevation * DEGREE)];
    return (points, at) => {
      const forward = points[at] * cosA + points[at + 1] * sinA;
      x = originX + scale * (points[at + 1] * cosA - points[at] * sinA);
      y = originY - scale * (points[at + 2] * cosE - forward * sinE);
      near = forward * cosE + points[at + 2] * sinE;
    };
  }

  function trace(path, points, project) {
    for (let at = 0; at < points.length; at += 3) {
      project(points, at);
      if (at === 0) path.moveTo(x, y);
      else path.lineTo(x, y);
    }
  }

  function paintFaces(layer, project, scale) {
    // Faces that turn the same way share a path, so that no seams show between them.
    const sides = [new Path2D(), new Path2D()];
    for (const face of layer.faces) {
      const [a, b, c, d] = [0, 3, 6, 9].map((at) => (project(face, at), [x, y]));
      const turn = (c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]);
      trace(sides[Number(turn > 0)], face, project);
    }
    if (layer.ball) {
      project(layer.ball.centre, 0);
      sides.forEach((side) => side.arc(x, y, scale * layer.ball.radius, 0, 2 * Math.PI));
    }
    context.fillStyle = layer.colour + "16";
    sides.forEach((side) => context.fill(side));
  }

  // A layer's strokes and fills, for each slice of depth.
  function slice(layer, project) {
    const slices = Array.from({ length: SLICES }, () => ({ strokes: new Path2D(), fills: new Path2D() }));
    const here = () => slices[clamp(Math.floor(((near / model.radius + 1) / 2) * SLICES), 0, SLICES - 1)];
    for (const line of layer.lines) {
      let [strokes, lastX, lastY] = [null, Infinity, Infinity];
      for (let at = 0; at < line.length; at += 3) {
        project(line, at);
        // Steps too short to see cost as much to draw as any.
        if (Math.abs(x - lastX) + Math.abs(y - lastY) < 3 && at + 3 < line.length) continue;
        lastX = x;
        lastY = y;
        strokes?.lineTo(x, y);
        const next = here().strokes;
        if (next !== strokes) next.moveTo(x, y);
        strokes = next;
      }
    }
    for (let at = 0; at < layer.dots.length; at += 3) {
      project(layer.dots, at);
      here().fills.moveTo(x, y);
      here().fills.arc(x, y, layer.width, 0, 2 * Math.PI);
    }
    for (const arrow of layer.arrows) {
      project(arrow, 3);
      const [aheadX, aheadY] = [x, y];
      project(arrow, 0);
      const length = Math.hypot(aheadX - x, aheadY - y) / (layer.width * camera.zoom ** 0.25) || 1;
      const [dx, dy] = [(aheadX - x) / length, (aheadY - y) / length];
      const { fills } = here();
      fills.moveTo(x + 1.4 * dx, y + 1.4 * dy);
      fills.lineTo(x - dx - 0.8 * dy, y - dy + 0.8 * dx);
      fills.lineTo(x - 0.5 * dx, y - 0.5 * dy);
      fills.lineTo(x - dx + 0.8 * dy, y - dy - 0.8 * dx);
    }
    return slices;
  }

  function faded(colour, share) {
    const parts = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    return `rgb(${parts.map((part) => Math.round(part + (255 - part) * share))})`;
  }

  function paintGuides(width, height, scale) {
    const project = projection(1, 46, height - 46);
    context.strokeStyle = context.fillStyle = "#1d2127";
    context.lineWidth = 1;
    context.font = "13px system-ui, sans-serif";
    context.textAlign = "center";
    context.textBaseline = "middle";
    const guides = new Path2D();
    ["x", "y", "z"].forEach((name, axis) => {
      const along = (length) => [0, 1, 2].map((index) => (index === axis ? length : 0));
      trace(guides, [0, 0, 0, ...along(26)], project);
      project(along(36), 0);
      if (Math.abs(near) < 35) context.fillText(name, x, y);
    });
    const metres = Number(((100 / scale) * model.unit).toPrecision(1));
    const pixels = (metres / model.unit) * scale;
    guides.rect(width - 20 - pixels, height - 20, pixels, 1);
    const label = metres < 1 ? `${Number((1000 * metres).toPrecision(1))} mm` : `${metres} m`;
    context.fillText(label, width - 20 - pixels / 2, height - 32);
    context.stroke(guides);
  }

  function paint() {
    const { clientWidth: width, clientHeight: height } = canvas;
    const [columns, rows] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.lineJoin = "bevel";
    const scale = (0.49 * camera.zoom * Math.min(width, height)) / model.radius;
    const project = projection(scale, width / 2 + camera.panX, height / 2 + camera.panY);
    const layers = model.layers.filter((layer) => layer.needs.every((id) => document.getElementById(id).checked));
    layers.forEach((layer) => paintFaces(layer, project, scale));
    const sliced = layers.map((layer) => slice(layer, project));
    for (let depth = 0; depth < SLICES; depth++) {
      layers.forEach((layer, index) => {
        const share = clamp(0.95 - (1.5 * depth) / (SLICES - 1), 0, 0.62);
        context.strokeStyle = context.fillStyle = faded(layer.colour, share);
        context.lineWidth = layer.width;
        context.stroke(sliced[index][depth].strokes);
        context.fill(sliced[index][depth].fills);
      });
    }
    paintGuides(width, height, scale);
  }

  let waiting = false;
  function repaint() {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      paint();
    });
  }

  function turn(right, down) {
    camera.azimuth -= 0.4 * right;
    camera.elevation = clamp(camera.elevation + 0.4 * down, -90, 90);
  }

  // Keeps still the place at (`right`, `down`) pixels from the middle.
  function zoom(factor, right = 0, down = 0) {
    const ratio = clamp(camera.zoom * factor, 0.4, 40) / camera.zoom;
    camera.zoom *= ratio;
    camera.panX = right + (camera.panX - right) * ratio;
    camera.panY = down + (camera.panY - down) * ratio;
  }

  const pointers = new Map();
  const on = (name, handler) =>
    canvas.addEventListener(name, (event) => handler(event) === false || repaint(), { passive: false });
  on("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  on("lostpointercapture", (event) => pointers.delete(event.pointerId));
  on("pointerup", (event) => pointers.delete(event.pointerId));
  on("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return false;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    if (other) {
      const gap = (from) => Math.hypot(from.clientX - other.clientX, from.clientY - other.clientY) || 1;
      zoom(gap(event) / gap(last));
    }
    if (other || event.shiftKey) {
      camera.panX += right / pointers.size;
      camera.panY += down / pointers.size;
    } else {
      turn(right, down);
    }
    pointers.set(event.pointerId, event);
  });
  on("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-pixels / 500), event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
  });
  on("keydown", (event) => {
    const turns = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };
    const zooms = { "+": 1.25, "=": 1.25, "-": 0.8 };
    if (event.ctrlKey || event.metaKey || event.altKey) return false;
    if (event.key in turns) turn(...turns[event.key]);
    else if (event.key in zooms) zoom(zooms[event.key]);
    else return false;
    event.preventDefault();
  });
  for (const button of document.querySelectorAll("button[data-view]")) {
    button.addEventListener("click", () => {
      Object.assign(camera, HOME, JSON.parse(button.dataset.view));
      repaint();
    });
  }
  document.getElementById("controls").addEventListener("change", repaint);
  new ResizeObserver(repaint).observe(canvas);
})();
