// Rating the rows of a gradient, and drawing some: see device.RowSampling. degrees is null if all are 0.
#pragma once
#include "random.cuh"

// As in package device.
constexpr int BUCKET_SHIFT = 21, BUCKETS = 1 << (31 - BUCKET_SHIFT);
enum BucketSum { ROWS, ENTRIES, ROW_OFFSETS, ENTRY_OFFSETS, BUCKET_SUMS };

HELPER u64 degreeOf(const int* degrees, i64 row) { return degrees ? degrees[row] : 0; }

// rate_rows replaces each row's norm by its rate. Grid: a thread a row.
KERNEL rate_rows(float* rates, const double* squares, const float* importance, const int* degrees, float entryCost,
                 float rowCost, int rows) {
  const i64 i = threadInGrid();
  if (i >= rows) return;
  const bool usable = *squares > 0 && *squares < INFINITY;
  const double cost = (double)degreeOf(degrees, i) * entryCost + rowCost;
  rates[i] = usable ? (double)importance[i] * rates[i] / sqrt(*squares * cost) : 0;
}

// count_rates adds to a device.Histogram. Most rows fall in a few buckets, so each block counts in shared memory first.
// The grid strides over the rows.
KERNEL count_rates(u64* histogram, const float* __restrict__ rates, const int* __restrict__ degrees, int rows) {
  __shared__ u64 own[BUCKETS * BUCKET_SUMS];
  for (int k = threadIdx.x; k < BUCKETS * BUCKET_SUMS; k += BLOCK) own[k] = 0;
  __syncthreads();
  for (i64 i = threadInGrid(); i < rows; i += threadsInGrid()) {
    if (!(rates[i] > 0)) continue;
    const unsigned bits = __float_as_uint(rates[i]);
    const u64 offset = bits % (1 << BUCKET_SHIFT), degree = degreeOf(degrees, i);
    u64* bucket = own + (bits >> BUCKET_SHIFT) * BUCKET_SUMS;
    atomicAdd(bucket + ROWS, 1ull);
    atomicAdd(bucket + ENTRIES, degree);
    atomicAdd(bucket + ROW_OFFSETS, offset);
    atomicAdd(bucket + ENTRY_OFFSETS, degree * offset);
  }
  __syncthreads();
  for (int k = threadIdx.x; k < BUCKETS * BUCKET_SUMS; k += BLOCK)
    if (own[k] > 0) atomicAdd(histogram + k, own[k]);
}

// Tally counts kept rows, and the entries that they have.
struct __align__(16) Tally {
  i64 rows, entries;
};

// blockTally gives every thread the sum over the block. A double holds such counts exactly.
HELPER Tally blockTally(Tally own) { return {(i64)blockSum(own.rows), (i64)blockSum(own.entries)}; }

// In a draw, each block has a run of so many rounds of BLOCK rows.
HELPER int drawRounds(int rows) { return pieces<i64>(rows, threadsInGrid()); }
HELPER i64 drawnRow(int round, int rounds) { return ((i64)blockIdx.x * rounds + round) * BLOCK + threadIdx.x; }

// draw_rows gives each row its weight, which is 0 unless it is kept, and each block its tally. Grid: any.
KERNEL draw_rows(float* weights, Tally* ofBlocks, const float* rates, const int* degrees, double lambda, u64 key,
                 const int* nodes, int rows) {
  const int rounds = drawRounds(rows);
  Tally own = {};
  for (int round = 0; round < rounds && drawnRow(round, rounds) < rows; round++) {
    const i64 i = drawnRow(round, rounds);
    const double chance = min(lambda * rates[i], 1.0);
    const bool keep = uniform(key, nodeOf(nodes, i)) < chance;
    weights[i] = keep ? 1 / chance : 0;
    if (keep) own = {own.rows + 1, own.entries + (i64)degreeOf(degrees, i)};
  }
  own = blockTally(own);
  if (threadIdx.x == 0) ofBlocks[blockIdx.x] = own;
}

// list_kept lists the kept rows in order, and totals them. Grid: that of draw_rows.
KERNEL list_kept(int* keptRows, Tally* total, const Tally* ofBlocks, const float* weights, int rows) {
  __shared__ int ofWarps[WARPS];
  Tally before = {};
  for (unsigned block = threadIdx.x; block < blockIdx.x; block += BLOCK)
    before = {before.rows + ofBlocks[block].rows, before.entries + ofBlocks[block].entries};
  before = blockTally(before);
  if (blockIdx.x == gridDim.x - 1 && threadIdx.x == 0)
    *total = {before.rows + ofBlocks[blockIdx.x].rows, before.entries + ofBlocks[blockIdx.x].entries};

  const int rounds = drawRounds(rows);
  int listed = before.rows;
  for (int round = 0; round < rounds; round++) {
    const i64 i = drawnRow(round, rounds);
    const bool keep = i < rows && weights[i] != 0;
    const unsigned keepers = __ballot_sync(ALL_LANES, keep);
    if (lane() == 0) ofWarps[warpInBlock()] = __popc(keepers);
    __syncthreads();
    for (int warp = 0; warp < WARPS; warp++) {
      if (keep && warp == warpInBlock()) keptRows[listed + __popc(keepers & ((1u << lane()) - 1))] = i;
      listed += ofWarps[warp];
    }
    __syncthreads();
  }
}
