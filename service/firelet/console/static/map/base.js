// What lies under the fires: the bundled outlines and towns, or the tiles of FIRELET_MAP_TILES.
// Places are in Web Mercator, from 0 to 1 each way, and a view is { left, top, scale, width, height }.

const TILE = 256;
const MOST_TILES = 400;
const LAYERS = [
  { name: "land", fill: "#f7f5ef", stroke: "#a9b8c4" },
  { name: "lakes", fill: "#d6e4ee", stroke: "#a9b8c4" },
  { name: "states", stroke: "#c2bcb0" },
  { name: "countries", stroke: "#8d8779" },
];

export function project(longitude, latitude) {
  const sine = Math.sin((Math.min(Math.max(latitude, -85), 85) * Math.PI) / 180);
  return { x: longitude / 360 + 0.5, y: 0.5 - Math.atanh(sine) / (2 * Math.PI) };
}

export const pointAt = ({ longitude, latitude }) => project(longitude, latitude);

export const unproject = (x, y) => ({
  longitude: 360 * (x - 0.5),
  latitude: (Math.atan(Math.sinh(2 * Math.PI * (0.5 - y))) * 180) / Math.PI,
});

function outline(steps) {
  const shape = { path: new Path2D(), left: 1, right: 0, top: 1, bottom: 0 };
  let [longitude, latitude] = [0, 0];
  for (let i = 0; i < steps.length; i += 2) {
    longitude += steps[i];
    latitude += steps[i + 1];
    const { x, y } = project(longitude / 100, latitude / 100);
    shape.path.lineTo(x, y);
    shape.left = Math.min(shape.left, x);
    shape.right = Math.max(shape.right, x);
    shape.top = Math.min(shape.top, y);
    shape.bottom = Math.max(shape.bottom, y);
  }
  return shape;
}

let loading = null;

export function loadBase() {
  const read = async (name) => (await fetch(`console/map/${name}.json`)).json();
  loading ??= Promise.all([read("base"), read("tiles")]).then(([base, tiles]) => ({
    layers: LAYERS.map((layer) => ({ ...layer, shapes: base[layer.name].map(outline) })),
    towns: base.towns.map(([name, longitude, latitude]) => ({ name, ...project(longitude, latitude) })),
    credit: [tiles.credit, base.credit].filter(Boolean).join("; "),
    tileAddress: tiles.address,
    tiles: new Map(),
  }));
  loading.catch(() => {
    loading = null;
  });
  return loading;
}

function drawOutlines(pen, base, { left, top, scale, width, height }) {
  const [right, bottom] = [left + width / scale, top + height / scale];
  pen.save();
  pen.scale(scale, scale);
  pen.translate(-left, -top);
  pen.lineWidth = 0.9 / scale;
  for (const { shapes, fill, stroke } of base.layers) {
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke });
    for (const shape of shapes) {
      if (shape.right < left || shape.left > right || shape.bottom < top || shape.top > bottom) continue;
      if (fill) pen.fill(shape.path);
      pen.stroke(shape.path);
    }
  }
  pen.restore();
}

// The largest towns in view, as far as their names keep apart.
function drawTowns(pen, base, { left, top, scale, width, height }) {
  const placed = [];
  Object.assign(pen, { fillStyle: "#59626c", font: "11px system-ui, sans-serif" });
  for (const town of base.towns) {
    const [x, y] = [(town.x - left) * scale, (town.y - top) * scale];
    if (x < 0 || x > width || y < 0 || y > height) continue;
    if (placed.some((other) => Math.abs(other.x - x) < 120 && Math.abs(other.y - y) < 45)) continue;
    pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    pen.fillText(town.name, x + 4, y - 3);
    placed.push({ x, y });
  }
}

// A tile that fails leaves the bundled map showing.
function drawTiles(pen, base, { left, top, scale, width, height }, repaint) {
  const level = Math.max(Math.round(Math.log2(scale / TILE)), 0);
  const count = 2 ** level;
  const size = scale / count;
  for (let x = Math.max(Math.floor(left * count), 0); x < Math.min(left * count + width / size, count); x++) {
    for (let y = Math.max(Math.floor(top * count), 0); y < Math.min(top * count + height / size, count); y++) {
      const address = base.tileAddress.replace("{z}", level).replace("{x}", x).replace("{y}", y);
      if (!base.tiles.has(address)) {
        if (base.tiles.size >= MOST_TILES) base.tiles.delete(base.tiles.keys().next().value);
        base.tiles.set(
          address,
          Object.assign(new Image(), { referrerPolicy: "origin", onload: repaint, src: address }),
        );
      }
      const tile = base.tiles.get(address);
      if (tile.complete && tile.naturalWidth) {
        pen.drawImage(tile, x * size - left * scale, y * size - top * scale, size + 0.5, size + 0.5);
      }
    }
  }
}

export function drawBase(pen, base, view, repaint) {
  pen.fillStyle = "#d6e4ee";
  pen.fillRect(0, 0, view.width, view.height);
  if (!base) return;
  drawOutlines(pen, base, view);
  drawTowns(pen, base, view);
  if (base.tileAddress) drawTiles(pen, base, view, repaint);
}
