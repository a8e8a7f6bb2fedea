// The operations that take a row, or an element, at a time.
#pragma once
#include "quads.cuh"

// A tiny gradient's squares would vanish, so a row's are also summed after scaling by MAGNIFIER.
constexpr float MAGNIFIER = 18446744073709551616.0f;  // 2⁶⁴

// row_norms also leaves each block's share of ‖X‖² in sums. The grid's groups stride over the rows.
KERNEL row_norms(float* __restrict__ norms, double* sums, const float* __restrict__ x, int rows, int cols, int lanes) {
  const i64 groups = threadsInGrid() / lanes;
  double total = 0;
  for (i64 row = groupInGrid(lanes); __ballot_sync(ALL_LANES, row < rows) != 0; row += groups) {
    float squares = 0, magnified = 0;
    for (int tile = 0; row < rows && tile * lanes * QUAD < cols; tile++) {
      const Quad quad = ownColumns(tile, lanes, cols).load(x + row * cols);
#pragma unroll
      for (int k = 0; k < QUAD; k++) {
        squares += quad.at[k] * quad.at[k];
        magnified += (MAGNIFIER * quad.at[k]) * (MAGNIFIER * quad.at[k]);
      }
    }
    squares = groupSum(squares, lanes);
    magnified = groupSum(magnified, lanes);
    if (row >= rows || member(lanes) != 0) continue;
    const float norm = squares < 1 / MAGNIFIER ? sqrtf(magnified) / MAGNIFIER : sqrtf(squares);
    norms[row] = norm;
    total += (double)norm * norm;
  }
  storeBlockSum(sums, total);
}

// dst[i,:] = weights[picked[i]]·src[picked[i],:]. weights may be null. keptRows, if not null, replaces rows.
// The grid's groups stride over the rows of dst.
KERNEL gather_rows(float* __restrict__ dst, const float* __restrict__ src, const int* __restrict__ picked,
                   const float* __restrict__ weights, const i64* keptRows, int rows, int cols, int lanes) {
  const i64 groups = threadsInGrid() / lanes, end = keptRows ? *keptRows : rows;
  for (i64 row = groupInGrid(lanes); row < end; row += groups) {
    const i64 source = picked[row];
    const float weight = weights ? weights[source] : 1.0f;
    for (int tile = 0; tile * lanes * QUAD < cols; tile++) {
      const Columns columns = ownColumns(tile, lanes, cols);
      Quad quad = columns.load(src + source * cols);
#pragma unroll
      for (int k = 0; k < QUAD; k++) quad.at[k] *= weight;
      columns.store(dst + row * cols, quad);
    }
  }
}

// dst[picked[i],:] = src[i,:], or that is added. No row is picked twice. Grid: a warp a row of src.
KERNEL scatter_rows(float* __restrict__ dst, const float* __restrict__ src, const int* __restrict__ picked, int add,
                    int rows, int cols) {
  const i64 row = warpInGrid();
  if (row >= rows) return;
  float* to = dst + (i64)picked[row] * cols;
  for (int j = lane(); j < cols; j += WARP) to[j] = src[row * cols + j] + (add ? to[j] : 0.0f);
}

// dst = srcᵀ, where dst has the given shape. Weights are small enough for the cache to serve the scattered reads.
// Grid: a thread an element.
KERNEL transpose(float* __restrict__ dst, const float* __restrict__ src, int rows, int cols) {
  const i64 i = threadInGrid();
  if (i < (i64)rows * cols) dst[i] = src[i % cols * rows + i / cols];
}

// dst = a·x + b·y, where dst may be x or y. Grid: a thread an element.
KERNEL scaled_sum(float* dst, float a, const float* x, float b, const float* y, i64 size) {
  const i64 i = threadInGrid();
  if (i < size) dst[i] = a * x[i] + b * y[i];
}

struct Span {
  const float* from;
  i64 place, size;
};

// join copies each span to its place in dst. Grid: any × spans.
KERNEL join(float* dst, const Span* spans) {
  const Span span = spans[blockIdx.y];
  for (i64 i = threadInGrid(); i < span.size; i += threadsInGrid()) dst[span.place + i] = span.from[i];
}
