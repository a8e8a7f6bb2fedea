// The forward pass of graph attention: see device.Attending. Z is [N, heads·c].
//
// A kernel "over the edges" has a grid of a group a segment × the tiles of each head. A node's own edge counts as one
// more entry of its first segment. A kernel "over the rows' heads" has a grid of a group a row × heads.
#pragma once
#include "random.cuh"
#include "segments.cuh"

constexpr float ATTENTION_SLOPE = 0.2f;  // as in package device

// Note is what one head knows of a node. Notes are stored as [node][head].
struct __align__(16) Note {
  float source, target;  // Source·z and Target·z
  float top, share;      // αᵢⱼ = exp(eᵢⱼ − top)·share
};

HELPER float slope(float source, float target) { return source + target > 0 ? 1.0f : ATTENTION_SLOPE; }

// edgeScore is eᵢⱼ. It is rounded before anything is taken from it, so that every kernel finds the same.
HELPER float edgeScore(float source, float target) { return __fmul_rn(slope(source, target), source + target); }

HELPER float attentionTo(float source, float target, float top, float share) {
  return expNegative(edgeScore(source, target) - top) * share;
}

// EdgeDropout is the attention dropout of one head.
struct EdgeDropout {
  unsigned key, threshold;
  float gain;
  const int* nodes;

  MEMBER float factor(int listener, int source) const {
    return kept(hashRow(key, nodeOf(nodes, listener)), nodeOf(nodes, source), threshold) ? gain : 0.0f;
  }
};

HELPER bool beginsRow(const Segment* segments, i64 s) { return s == 0 || segments[s - 1].row != segments[s].row; }

// Edges is a group's task, with the node's own edge.
struct Edges {
  Task task;
  const int* col;
  bool hasLoop;

  MEMBER int row() const { return task.segment.row; }
  MEMBER int otherEnd(i64 e) const { return hasLoop && e == task.first ? row() : col[e]; }
};

HELPER Edges ownEdges(const i64* starts, const int* col, const Segment* segments, const int* order, int segmentCount,
                      int lanes) {
  Task task = ownTask(starts, segments, order, segmentCount, lanes);
  const bool hasLoop = task.exists && beginsRow(segments, task.index);
  task.first -= hasLoop;
  return {task, col, hasLoop};
}

// HeadTile is a block's place in a grid over the edges.
struct HeadTile {
  int head, tile;
};

HELPER HeadTile ownHeadTile(int heads) {
  const int tiles = gridDim.y / heads;
  return {(int)blockIdx.y / tiles, (int)blockIdx.y % tiles};
}

// groupDot is a·b over c elements, or 0 unless wanted. It takes the whole warp.
HELPER float groupDot(const float* a, const float* b, int c, int lanes, bool wanted) {
  float sum = 0;
  for (int k = member(lanes); wanted && k < c; k += lanes) sum += a[k] * b[k];
  return groupSum(sum, lanes);
}

// attention_scores begins the notes. Over the rows' heads.
KERNEL attention_scores(Note* __restrict__ notes, const float* __restrict__ z, const float* __restrict__ source,
                        const float* __restrict__ target, int rows, int lanes, int heads, int c) {
  const bool exists = groupInGrid(lanes) < rows;
  const int head = blockIdx.y;
  const i64 at = (exists ? groupInGrid(lanes) : 0) * heads + head;
  const float asSource = groupDot(z + at * c, source + head * c, c, lanes, exists);
  const float asTarget = groupDot(z + at * c, target + head * c, c, lanes, exists);
  if (exists && member(lanes) == 0) notes[at] = {asSource, asTarget};
}

// Spread is the largest e of some edges, and their Σ exp(e − top). It is stored as [segment][head].
struct Spread {
  float top, sum;
};

// Over the edges, with one tile to a head.
KERNEL attention_spread(Spread* __restrict__ spreads, const Note* __restrict__ notes, const i64* __restrict__ starts,
                        const int* __restrict__ col, const Segment* __restrict__ segments, const int* __restrict__ order,
                        int segmentCount, int lanes, int heads) {
  const Edges edges = ownEdges(starts, col, segments, order, segmentCount, lanes);
  const Task& task = edges.task;
  const int head = blockIdx.y;
  const float target = notes[(i64)edges.row() * heads + head].target;
  const auto score = [&](i64 e) { return edgeScore(notes[(i64)edges.otherEnd(e) * heads + head].source, target); };
  float top = -INFINITY, sum = 0;
  for (i64 e = task.first + member(lanes); e < task.end; e += lanes) top = fmaxf(top, score(e));
  for (int distance = lanes / 2; distance > 0; distance /= 2) top = fmaxf(top, __shfl_xor_sync(ALL_LANES, top, distance));
  for (i64 e = task.first + member(lanes); e < task.end; e += lanes) sum += expNegative(score(e) - top);
  sum = groupSum(sum, lanes);
  if (task.exists && member(lanes) == 0) spreads[(i64)task.index * heads + head] = {top, sum};
}

// attention_softmax joins the spreads of a row's segments, and finishes its notes. Grid: a thread a segment × heads.
KERNEL attention_softmax(Note* notes, const Spread* spreads, const Segment* segments, int segmentCount, int heads) {
  const i64 first = threadInGrid();
  if (first >= segmentCount || !beginsRow(segments, first)) return;
  const int row = segments[first].row, head = blockIdx.y;
  Spread all = spreads[first * heads + head];
  for (i64 s = first + 1; s < segmentCount && segments[s].row == row; s++) {
    const Spread own = spreads[s * heads + head];
    const float top = fmaxf(all.top, own.top);
    all = {top, all.sum * expNegative(all.top - top) + own.sum * expNegative(own.top - top)};
  }
  Note& note = notes[(i64)row * heads + head];
  note.top = all.top;
  note.share = 1 / all.sum;
}

// rowOrSlot is where a segment's sums go, in matrices of the given width.
HELPER float* rowOrSlot(float* matrix, float* slots, Segment segment, int width) {
  return segment.slot == NO_SLOT ? matrix + (i64)segment.row * width : slots + (i64)segment.slot * width;
}

// heardᵢ = Σⱼ dropout(αᵢⱼ)·zⱼ. Over the edges.
KERNEL attention_gather(float* __restrict__ heard, float* __restrict__ slots, const float* __restrict__ z,
                        const Note* __restrict__ notes, const i64* __restrict__ starts, const int* __restrict__ col,
                        const Segment* __restrict__ segments, const int* __restrict__ order, int segmentCount, int lanes,
                        int heads, int c, float gain, u64 key, unsigned threshold, const int* nodes) {
  const Edges edges = ownEdges(starts, col, segments, order, segmentCount, lanes);
  const HeadTile place = ownHeadTile(heads);
  const Columns columns = ownColumns(place.tile, lanes, c);
  const EdgeDropout dropout = {columnKey(key, place.head), threshold, gain, nodes};
  const Note own = notes[(i64)edges.row() * heads + place.head];
  const auto weigh = [&](i64 e, bool) {
    const int j = edges.otherEnd(e);
    const float alpha = attentionTo(notes[(i64)j * heads + place.head].source, own.target, own.top, own.share);
    return Term{j, alpha * dropout.factor(edges.row(), j)};
  };
  Quad sums = {};
  gather<Term>(edges.task, lanes, z + place.head * c, heads * c, columns, weigh,
                [&](Term term, const Quad& row) { sums.add(term.weight, row); });
  if (edges.task.exists) columns.store(rowOrSlot(heard, slots, edges.task.segment, heads * c) + place.head * c, sums);
}

// average_heads makes Y, of width c, the mean of the heads. With one head it copies. Grid: a thread an element of Y.
KERNEL average_heads(float* __restrict__ y, const float* __restrict__ heard, i64 size, int heads, int c) {
  const i64 i = threadInGrid();
  if (i >= size) return;
  const float* first = heard + (heads == 1 ? i : i / c * heads * c + i % c);
  float sum = 0;
  for (int head = 0; head < heads; head++) sum += first[head * c];
  y[i] = sum / heads;
}
