// Rating the rows of a gradient, and drawing some: see device.RowSampling. degrees is null if all are 0.
#pragma once
#include "random.cuh"

// As in package device.
constexpr int BUCKET_SHIFT = 21, BUCKETS = 1 << (31 - BUCKET_SHIFT);
enum BucketSum { ROWS, ENTRIES, ROW_OFFSETS, ENTRY_OFFSETS, BUCKET_SUMS };

HELPER u64 degreeOf(const int* degrees, i64 row) { return degrees ? degrees[row] : 0; }

// Each block's share of ‖G‖², from the norms of the rows. The grid strides over them.
KERNEL sum_squares(double* sums, const float* __restrict__ norms, int rows) {
  double sum = 0;
  for (i64 i = threadInGrid(); i < rows; i += threadsInGrid()) sum += (double)norms[i] * norms[i];
  storeBlockSum(sums, sum);
}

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

// draw_rows gives each row its weight, which is 0 unless it is kept, and a count of 1 or 0 for the scan.
// It adds the kept rows' degrees to entries. Grid: a thread a row.
KERNEL draw_rows(float* weights, i64* counts, u64* entries, const float* rates, const int* degrees, double lambda,
                 u64 key, const int* nodes, int rows) {
  const i64 i = threadInGrid();
  u64 degree = 0;
  if (i < rows) {
    const double chance = min(lambda * rates[i], 1.0);
    const bool keep = uniform(key, nodeOf(nodes, i)) < chance;
    weights[i] = keep ? 1 / chance : 0;
    counts[i] = keep;
    if (keep) degree = degreeOf(degrees, i);
  }
  degree = warpSum(degree);
  if (lane() == 0 && degree > 0) atomicAdd(entries, degree);
}

// list_kept puts each kept row in the place that the scan found for it. Grid: a thread a row.
KERNEL list_kept(int* keptRows, const i64* places, const float* weights, int rows) {
  const i64 i = threadInGrid();
  if (i < rows && weights[i] != 0) keptRows[places[i]] = i;
}
