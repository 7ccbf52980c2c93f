const PAIR_BUDGET = 2e7;

/** Positions in which the distance of two nodes is near the number of edges between them
 * (stress majorisation). The same graph always gets the same ones. */
export function layOut(count, edges) {
  const hops = hopCounts(count, edges);
  const places = Array.from({ length: count }, (_, node) => [
    hops[0][node] + 0.5 * Math.cos(2.4 * node),
    hops[count >> 1][node] + 0.5 * Math.sin(2.4 * node),
  ]);
  const sweeps = count < 2 ? 0 : Math.min(300, PAIR_BUDGET / count ** 2);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let node = 0; node < count; node++) places[node] = bestPlace(node, places, hops[node]);
  }
  return places;
}

function bestPlace(node, places, hops) {
  let [x, y, total] = [0, 0, 0];
  places.forEach((other, index) => {
    if (index === node) return;
    const dx = places[node][0] - other[0];
    const dy = places[node][1] - other[1];
    const stretch = hops[index] / (Math.sqrt(dx * dx + dy * dy) || 1);
    const weight = 1 / hops[index] ** 2;
    x += weight * (other[0] + stretch * dx);
    y += weight * (other[1] + stretch * dy);
    total += weight;
  });
  return [x / total, y / total];
}

/** Nodes with no path between them count as a little further apart than any others. */
function hopCounts(count, edges) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const { ends: [tail, head] } of edges) {
    neighbours[tail].push(head);
    neighbours[head].push(tail);
  }
  let longest = 1;
  const rows = neighbours.map((_, source) => {
    const row = new Int16Array(count).fill(-1);
    const queue = [source];
    row[source] = 0;
    for (const node of queue) {
      longest = Math.max(longest, row[node]);
      for (const next of neighbours[node]) {
        if (row[next] >= 0) continue;
        row[next] = row[node] + 1;
        queue.push(next);
      }
    }
    return row;
  });
  return rows.map((row) => row.map((hops) => (hops < 0 ? longest + 1 : hops)));
}
