// How the sparse product and attention walk a pattern, gathering a row of a matrix for each entry.
//
// The pattern's rows are cut into segments. A group of lanes takes one segment and one tile of columns, and the tiles
// are the grid's y, so the GPU works on one at a time. A group of fewer lanes has a narrower tile, more of which stays
// in the L2 cache. A lane adds its columns' terms in the order of the entries, so the group's size changes no sum.
// As in GE-SpMM (Huang et al., SC20), a group stages its entries in shared memory, so that all its reads coalesce.
#pragma once
#include "quads.cuh"

constexpr int NO_SLOT = -1;

// A hub is a row of several segments. They leave their sums in slots, which spmm_hubs adds.
struct Segment {
  int row;
  int slot;  // NO_SLOT if the segment is its whole row
};

// Task is a group's segment. A group past the last segment has no entries, but must still meet its warp.
struct Task {
  bool exists;
  int index;
  Segment segment;
  i64 first, end;  // of its entries
};

// Segment s has the entries from starts[s] to starts[s+1]. order lists the segments, or is null.
HELPER Task ownTask(const i64* starts, const Segment* segments, const int* order, int segmentCount, int lanes) {
  const i64 group = groupInGrid(lanes);
  if (group >= segmentCount) return {};
  const int s = order ? order[group] : group;
  return {true, s, segments[s], starts[s], starts[s + 1]};
}

// Term is an entry's row of the gathered matrix, and its weight. An entry whose weight is zero has no term.
struct __align__(8) Term {
  int source;
  float weight;
};

// In a round, each lane weighs so many entries. A group then reads so many rows before it adds any.
constexpr int ENTRIES_A_LANE = 4, ROWS_IN_FLIGHT = 4;
constexpr int FEWEST_LANES = 4;

// groupStage is where a group keeps a round's terms. A spare term keeps the groups of a warp on different banks.
template <class T> HELPER T* groupStage(int lanes) {
  __shared__ T stage[BLOCK * ENTRIES_A_LANE + BLOCK / FEWEST_LANES];
  return stage + (threadIdx.x >> __popc(lanes - 1)) * (lanes * ENTRIES_A_LANE + 1);
}

// stageTerms has the group weigh the first of `left` entries, and stages in order those that have a term.
// It returns how many. A lane with no entry weighs the last again, so that its loads need no branch, and is told so.
template <class T, class Weigh> HELPER int stageTerms(T* stage, i64 first, int left, int lanes, Weigh weigh) {
  T terms[ENTRIES_A_LANE] = {};
  if (left > 0) {
#pragma unroll
    for (int k = 0; k < ENTRIES_A_LANE; k++) {
      const int own = k * lanes + member(lanes);
      terms[k] = weigh(first + min(own, left - 1), own < left);
    }
  }
  const unsigned group = ALL_LANES >> (WARP - lanes) << (lane() - member(lanes)), earlierLanes = (1u << lane()) - 1;
  int staged = 0;
#pragma unroll
  for (int k = 0; k < ENTRIES_A_LANE; k++) {
    const bool counts = k * lanes + member(lanes) < left && terms[k].weight != 0;
    const unsigned counting = __ballot_sync(ALL_LANES, counts) & group;
    if (counts) stage[staged + __popc(counting & earlierLanes)] = terms[k];
    staged += __popc(counting);
  }
  return staged;
}

// forTerms has one lane of the group call weigh(e, true) for each entry e. All its lanes then call
// add(term, load(term.source)) on the terms, in order. It takes the whole warp.
template <class T, class Weigh, class Load, class Add>
HELPER void forTerms(const Task& task, int lanes, Weigh weigh, Load load, Add add) {
  T* stage = groupStage<T>(lanes);
  const int count = task.end - task.first;
  for (int done = 0; __ballot_sync(ALL_LANES, done < count) != 0; done += lanes * ENTRIES_A_LANE) {
    const int staged = stageTerms(stage, task.first + done, count - done, lanes, weigh);
    __syncwarp();
#pragma unroll 1
    for (int next = 0; next < staged; next += ROWS_IN_FLIGHT) {
      T terms[ROWS_IN_FLIGHT];
      decltype(load(0)) rows[ROWS_IN_FLIGHT];
#pragma unroll
      for (int k = 0; k < ROWS_IN_FLIGHT; k++) {
        terms[k] = stage[min(next + k, staged - 1)];
        rows[k] = load(terms[k].source);
      }
#pragma unroll
      for (int k = 0; k < ROWS_IN_FLIGHT; k++)
        if (next + k < staged) add(terms[k], rows[k]);
    }
    __syncwarp();
  }
}

// gather calls add(term, quad) with the lane's part of each term's row of a matrix, whose rows are stride apart.
template <class T, class Weigh, class Add>
HELPER void gather(const Task& task, int lanes, const float* matrix, int stride, Columns columns, Weigh weigh, Add add) {
  // The choice of loads stays outside the loop, so that those of several terms are in flight together.
  if (columns.packed) {
    const float* own = matrix + min(columns.first, columns.width - QUAD);  // a lane past the width stores nothing
    forTerms<T>(task, lanes, weigh, [&](int row) { return *(const Quad*)(own + (i64)row * stride); }, add);
  } else {
    forTerms<T>(task, lanes, weigh, [&](int row) { return columns.loadApart(matrix + (i64)row * stride); }, add);
  }
}
