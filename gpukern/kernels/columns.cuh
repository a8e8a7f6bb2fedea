// Sums down the columns of a tall matrix, in two passes.
//
// A kernel "over the matrix" has a block for each chunk of rows and strip of 32 columns: a lane keeps to one column,
// and the warps take turns at the rows. It sums a chunk in float. A kernel "over the columns" has a warp for each
// column, and adds the chunks' sums in double.
#pragma once
#include "common.cuh"

// A lane loads so many rows before it uses any.
constexpr int ROWS_AT_ONCE = 8;
// A small matrix has short chunks, so that it too has blocks for the whole GPU.
constexpr int SHORTEST_CHUNK = ROWS_AT_ONCE * WARPS, LONGEST_CHUNK = 512, ENOUGH_CHUNKS = 512;

// Sums is two sums over one chunk of one column. They are stored as [column][chunk].
struct __align__(8) Sums {
  float first, second;
};

struct Chunks {
  int rows, length, count;

  MEMBER i64 start(int chunk) const { return (i64)chunk * length; }
  MEMBER i64 end(int chunk) const { return min(start(chunk + 1), (i64)rows); }
};

HELPER Chunks chunksOf(int rows) {
  const int length = min(SHORTEST_CHUNK * (1 + rows / (SHORTEST_CHUNK * ENOUGH_CHUNKS)), LONGEST_CHUNK);
  return {rows, length, (int)pieces<unsigned>(rows, length)};
}

// Strip is a thread's place in a kernel over the matrix. Its column may be past the last.
struct Strip {
  int column, cols, chunk, chunkCount;
  i64 chunkStart, firstRow, endRow;

  // forRows calls use(i, load(i)) for each of the thread's rows.
  template <class Load, class Use> MEMBER void forRows(Load load, Use use) const {
#pragma unroll 1
    for (i64 first = firstRow; first < endRow; first += ROWS_AT_ONCE * WARPS) {
      const int left = endRow - first;
      decltype(load(0)) loaded[ROWS_AT_ONCE];
#pragma unroll
      for (int k = 0; k < ROWS_AT_ONCE; k++) loaded[k] = load(first + (k * WARPS < left ? k * WARPS : 0));
#pragma unroll
      for (int k = 0; k < ROWS_AT_ONCE; k++)
        if (k * WARPS < left) use(first + k * WARPS, loaded[k]);
    }
  }

  // storeSums takes every thread of the block.
  MEMBER void storeSums(Sums* sums, float first, float second) const {
    __shared__ Sums ofWarps[WARPS][WARP];
    ofWarps[warpInBlock()][lane()] = {first, second};
    __syncthreads();
    if (warpInBlock() == 0 && column < cols) {
      Sums total = {};
      for (int warp = 0; warp < WARPS; warp++) {
        total.first += ofWarps[warp][lane()].first;
        total.second += ofWarps[warp][lane()].second;
      }
      sums[(i64)column * chunkCount + chunk] = total;
    }
    __syncthreads();  // before the next call writes
  }
};

// Neighbouring blocks have the strips of one chunk, so that together they read whole rows.
HELPER Strip ownStrip(int rows, int cols) {
  const Chunks chunks = chunksOf(rows);
  const unsigned strips = pieces(cols, WARP);
  const int chunk = blockIdx.x / strips, column = blockIdx.x % strips * WARP + lane();
  return {column, cols, chunk, chunks.count, chunks.start(chunk), chunks.start(chunk) + warpInBlock(), chunks.end(chunk)};
}

// column_totals adds the chunks' first sums, and their second, and clears a third vector. Any may be null.
// Over the columns.
KERNEL column_totals(float* firsts, float* seconds, float* zeros, const Sums* __restrict__ sums, int rows, int cols) {
  const i64 j = warpInGrid();
  if (j >= cols) return;
  const int chunks = chunksOf(rows).count;
  double first = 0, second = 0;
#pragma unroll 4
  for (int chunk = lane(); chunk < chunks; chunk += WARP) {
    const Sums own = sums[j * chunks + chunk];
    first += own.first;
    second += own.second;
  }
  first = warpSum(first);
  second = warpSum(second);
  if (lane() != 0) return;
  if (firsts) firsts[j] = first;
  if (seconds) seconds[j] = second;
  if (zeros) zeros[j] = 0;
}
