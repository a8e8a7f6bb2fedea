// The backward pass of graph attention. For one head, let α̃ be α after dropout, σᵢⱼ LeakyReLU's slope on an edge, and
// Dᵢ = gᵢ·heardᵢ. The gradient of an edge's Source·zⱼ + Target·zᵢ is then σᵢⱼ(α̃ᵢⱼ gᵢ·zⱼ − αᵢⱼDᵢ).
// The nodes at its two ends each take their vector out of their sum, so that no edge needs a dot product:
//
//   ∇sourceⱼ = zⱼ·Σᵢ σᵢⱼα̃ᵢⱼgᵢ − Σᵢ σᵢⱼαᵢⱼDᵢ       ∇targetᵢ = gᵢ·Σⱼ σᵢⱼα̃ᵢⱼzⱼ − Dᵢ Σⱼ σᵢⱼαᵢⱼ
//   ∇zⱼ = Σᵢ α̃ᵢⱼgᵢ + ∇sourceⱼ·Source + ∇targetⱼ·Target
//
// With average, G is [N, c] and serves every head.
#pragma once
#include "attention.cuh"
#include "columns.cuh"

// Listener is all that an edge needs of the node that hears by it, in one load. They are stored as [node][head].
struct __align__(16) Listener {
  float target, top;
  float share;      // the note's, times the weight of G's row: 0 if it was not kept
  float agreement;  // D, of the row as it stands in G
};

HELPER int gradientWidth(bool average, int heads, int c) { return average ? c : heads * c; }
HELPER const float* headOfGradient(const float* g, bool average, int head, int c) { return average ? g : g + head * c; }

// weights is null if all rows count once. Over the rows' heads.
KERNEL attention_listeners(Listener* __restrict__ listeners, const float* __restrict__ g, const float* __restrict__ heard,
                           const Note* __restrict__ notes, const float* __restrict__ weights, int average, int rows,
                           int lanes, int heads, int c) {
  const bool exists = groupInGrid(lanes) < rows;
  const i64 i = exists ? groupInGrid(lanes) : 0, at = i * heads + blockIdx.y;
  const float weight = (weights ? weights[i] : 1.0f) / (average ? heads : 1);
  const float* own = headOfGradient(g, average, blockIdx.y, c) + i * gradientWidth(average, heads, c);
  const float agreement = groupDot(own, heard + at * c, c, lanes, exists && weight != 0);
  if (exists && member(lanes) == 0) listeners[at] = {notes[at].target, notes[at].top, notes[at].share * weight, agreement};
}

HELPER float dot(const Quad& a, const Quad& b) {
  float sum = 0;
#pragma unroll
  for (int k = 0; k < QUAD; k++) sum += a.at[k] * b.at[k];
  return sum;
}

// storePart leaves the group's share of a score's gradient, as [segment][head][tile]. It takes the whole warp.
HELPER void storePart(float* parts, const Task& task, int lanes, float value) {
  value = groupSum(value, lanes);
  if (task.exists && member(lanes) == 0) parts[(i64)task.index * gridDim.y + blockIdx.y] = value;
}

// attention_targets finds the parts of ∇target. Softmax ignores a shift of all its scores, so σᵢᵢ may be taken from
// every slope, and the edges with that slope then read nothing of Z. Over the edges.
KERNEL attention_targets(float* __restrict__ parts, const Listener* __restrict__ listeners, const float* __restrict__ g,
                         const float* __restrict__ z, const Note* __restrict__ notes, const i64* __restrict__ starts,
                         const int* __restrict__ col, const Segment* __restrict__ segments, const int* __restrict__ order,
                         int segmentCount, int lanes, int heads, int c, int average, float gain, u64 key,
                         unsigned threshold, const int* nodes) {
  Edges edges = ownEdges(starts, col, segments, order, segmentCount, lanes);
  const HeadTile place = ownHeadTile(heads);
  const Columns columns = ownColumns(place.tile, lanes, c);
  const EdgeDropout dropout = {columnKey(key, place.head), threshold, gain, nodes};
  const i64 i = edges.row();
  const Listener own = listeners[i * heads + place.head];
  const float ownSlope = slope(notes[i * heads + place.head].source, own.target);
  if (own.share == 0) edges.task.end = edges.task.first;
  float sloped = 0;
  const auto weigh = [&](i64 e, bool counts) {
    const int j = edges.otherEnd(e);
    const float source = notes[(i64)j * heads + place.head].source;
    const float weight = (slope(source, own.target) - ownSlope) * attentionTo(source, own.target, own.top, own.share);
    if (counts) sloped += weight;
    return Term{j, weight * dropout.factor(i, j)};
  };
  Quad sums = {};
  gather<Term>(edges.task, lanes, z + place.head * c, heads * c, columns, weigh,
                [&](Term term, const Quad& row) { sums.add(term.weight, row); });
  const float* gradient = headOfGradient(g, average, place.head, c) + i * gradientWidth(average, heads, c);
  const float along = own.share == 0 ? 0.0f : dot(columns.load(gradient), sums);
  storePart(parts, edges.task, lanes, along - (place.tile == 0 ? own.agreement * sloped : 0.0f));
}

// SlopedTerm has an edge's α̃ and σα̃.
struct SlopedTerm {
  int source;
  float weight, sloped;
};

// attention_sources begins ∇Z with Σᵢ α̃ᵢⱼgᵢ, and finds the parts of ∇source. Over the edges of the transposed graph.
KERNEL attention_sources(float* __restrict__ dz, float* __restrict__ slots, float* __restrict__ parts,
                         const Listener* __restrict__ listeners, const float* __restrict__ g, const float* __restrict__ z,
                         const Note* __restrict__ notes, const i64* __restrict__ starts, const int* __restrict__ col,
                         const Segment* __restrict__ segments, const int* __restrict__ order, int segmentCount, int lanes,
                         int heads, int c, int average, float gain, u64 key, unsigned threshold,
                         const int* nodes) {
  const Edges edges = ownEdges(starts, col, segments, order, segmentCount, lanes);
  const HeadTile place = ownHeadTile(heads);
  const Columns columns = ownColumns(place.tile, lanes, c);
  const EdgeDropout dropout = {columnKey(key, place.head), threshold, gain, nodes};
  const i64 at = (i64)edges.row() * heads + place.head;
  const float source = notes[at].source;
  float agreements = 0;
  const auto weigh = [&](i64 e, bool counts) {
    const int i = edges.otherEnd(e);
    const Listener listener = listeners[(i64)i * heads + place.head];
    const float alpha = attentionTo(source, listener.target, listener.top, listener.share);
    const float edgeSlope = slope(source, listener.target), passed = alpha * dropout.factor(i, edges.row());
    if (counts) agreements += edgeSlope * alpha * listener.agreement;
    return SlopedTerm{i, passed, edgeSlope * passed};
  };
  Quad sums = {}, slopedSums = {};
  const auto add = [&](SlopedTerm term, const Quad& row) {
    sums.add(term.weight, row);
    slopedSums.add(term.sloped, row);
  };
  gather<SlopedTerm>(edges.task, lanes, headOfGradient(g, average, place.head, c), gradientWidth(average, heads, c), columns,
               weigh, add);
  if (edges.task.exists) columns.store(rowOrSlot(dz, slots, edges.task.segment, heads * c) + place.head * c, sums);
  storePart(parts, edges.task, lanes, dot(columns.load(z + at * c), slopedSums) - (place.tile == 0 ? agreements : 0.0f));
}

// attention_add_parts adds the parts of a row's segments into scores, [node][head]. Grid: a thread a segment × heads.
KERNEL attention_add_parts(float* scores, const float* parts, const Segment* segments, int segmentCount, int heads,
                           int tiles) {
  const i64 first = threadInGrid();
  if (first >= segmentCount || !beginsRow(segments, first)) return;
  const int row = segments[first].row, head = blockIdx.y;
  float sum = 0;
  for (i64 s = first; s < segmentCount && segments[s].row == row; s++)
    for (int tile = 0; tile < tiles; tile++) sum += parts[(s * heads + head) * tiles + tile];
  scores[(i64)row * heads + head] = sum;
}

// attention_finish adds the scores' terms to ∇Z, and sums the gradients of Source and Target. Over the matrix.
KERNEL attention_finish(Sums* sums, float* __restrict__ dz, const float* __restrict__ z, const float* __restrict__ dSources,
                        const float* __restrict__ dTargets, const float* __restrict__ source,
                        const float* __restrict__ target, int rows, int heads, int c) {
  const int cols = heads * c;
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column, head = j / c;
  float ofSource = 0, ofTarget = 0;
  for (i64 i = strip.firstRow; j < cols && i < strip.endRow; i += WARPS) {
    const float dSource = dSources[i * heads + head], dTarget = dTargets[i * heads + head];
    dz[i * cols + j] += dSource * source[j] + dTarget * target[j];
    ofSource += dSource * z[i * cols + j];
    ofTarget += dTarget * z[i * cols + j];
  }
  strip.storeSums(sums, ofSource, ofTarget);
}
