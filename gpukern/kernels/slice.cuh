// Slicing keeps some columns of an operator: weigh them, count each segment's kept entries, turn the
// counts into starts, and copy the entries. A slice has the segments, hubs and order of the whole operator.
#pragma once
#include "random.cuh"
#include "segments.cuh"

// kept[node] = right[node]·weight for each kept node. The rest of kept is zero, which marks a column as dropped.
KERNEL slice_weigh(float* kept, const float* right, const int* nodes, const float* weights, int count) {
  const i64 i = threadInGrid();
  if (i < count) kept[nodes[i]] = right[nodes[i]] * weights[i];
}

// slice_keep scales the columns, and their diagonal, by the weights of a draw, which are 0 for the columns that it
// dropped. Unless weighted, any other weight counts as 1. diagonal may be null. Grid: a thread a column.
KERNEL slice_keep(float* keptRight, float* keptDiagonal, const float* right, const float* diagonal, const float* weights,
                  int weighted, int count) {
  const i64 j = threadInGrid();
  if (j >= count) return;
  const float weight = weighted || weights[j] == 0 ? weights[j] : 1.0f;
  keptRight[j] = right[j] * weight;
  if (diagonal) keptDiagonal[j] = diagonal[j] * weight;
}

// sift counts the kept entries of col[first:end], and calls copy(number among the kept, place in col) for each.
template <class Copy> HELPER int sift(const int* col, const float* kept, i64 first, i64 end, Copy copy) {
  const unsigned earlierLanes = (1u << lane()) - 1;
  int count = 0;
  for (i64 next = first; next < end; next += WARP) {
    const i64 e = next + lane();
    const bool keep = e < end && kept[col[e]] != 0;
    const unsigned keepers = __ballot_sync(ALL_LANES, keep);
    if (keep) copy(count + __popc(keepers & earlierLanes), e);
    count += __popc(keepers);
  }
  return count;
}

// counts ends with a zero, where the scan will leave the total. Grid: a warp a segment, and one more.
KERNEL slice_count(i64* __restrict__ counts, const i64* __restrict__ starts, const int* __restrict__ col,
                   const float* __restrict__ kept, int segmentCount) {
  const i64 s = warpInGrid();
  if (s > segmentCount) return;
  const int count = s < segmentCount ? sift(col, kept, starts[s], starts[s + 1], [](int, i64) {}) : 0;
  if (lane() == 0) counts[s] = count;
}

// values may be null. Grid: a warp a segment.
KERNEL slice_fill(int* __restrict__ keptCol, float* __restrict__ keptValues, const i64* __restrict__ keptStarts,
                  const i64* __restrict__ starts, const int* __restrict__ col, const float* __restrict__ values,
                  const float* __restrict__ kept, int segmentCount) {
  const i64 s = warpInGrid();
  if (s >= segmentCount || keptStarts[s] == keptStarts[s + 1]) return;
  const i64 first = keptStarts[s];
  sift(col, kept, starts[s], starts[s + 1], [&](int number, i64 e) {
    keptCol[first + number] = col[e];
    if (values) keptValues[first + number] = values[e];
  });
}

// drop_entries applies to the values the mask that dropout gives a dense matrix, or its transpose.
// Grid: a warp a segment.
KERNEL drop_entries(float* __restrict__ dropped, const i64* __restrict__ starts, const int* __restrict__ col,
                    const float* __restrict__ values, const Segment* __restrict__ segments, int transposed, float gain,
                    u64 key, unsigned threshold, const int* nodes, int segmentCount) {
  const i64 s = warpInGrid();
  if (s >= segmentCount) return;
  const int row = segments[s].row;
  for (i64 e = starts[s] + lane(); e < starts[s + 1]; e += WARP) {
    const int node = transposed ? col[e] : row, feature = transposed ? row : col[e];
    dropped[e] = kept(columnKey(key, feature), nodeOf(nodes, node), threshold) ? gain * values[e] : 0.0f;
  }
}

// scan_blocks replaces each value by the sum of those before it in its block, and writes each block's total.
KERNEL scan_blocks(i64* values, i64* totals, int count) {
  __shared__ i64 sums[BLOCK];
  const i64 i = threadInGrid(), own = i < count ? values[i] : 0;
  const int t = threadIdx.x;
  sums[t] = own;
  for (int distance = 1; distance < BLOCK; distance *= 2) {
    __syncthreads();
    const i64 earlier = t >= distance ? sums[t - distance] : 0;
    __syncthreads();
    sums[t] += earlier;
  }
  if (i < count) values[i] = sums[t] - own;
  if (t == BLOCK - 1) totals[blockIdx.x] = sums[t];
}

// scan_carry adds to each value the sum of the blocks before its own.
KERNEL scan_carry(i64* values, const i64* scannedTotals, int count) {
  if (threadInGrid() < count) values[threadInGrid()] += scannedTotals[blockIdx.x];
}
