// The operations that take a row, or an element, at a time.
#pragma once
#include "common.cuh"

// The sum is in double, where the square of a tiny gradient does not vanish. Grid: a warp a row.
KERNEL row_norms(float* norms, const float* x, int rows, int cols) {
  const i64 row = warpInGrid();
  if (row >= rows) return;
  double squares = 0;
  for (int j = lane(); j < cols; j += WARP) {
    const double value = x[row * cols + j];
    squares += value * value;
  }
  squares = warpSum(squares);
  if (lane() == 0) norms[row] = (float)sqrt(squares);
}

// dst[i,:] = weights[picked[i]]·src[picked[i],:], where weights may be null. Grid: a warp a row of dst.
KERNEL gather_rows(float* __restrict__ dst, const float* __restrict__ src, const int* __restrict__ picked,
                   const float* __restrict__ weights, int rows, int cols) {
  const i64 row = warpInGrid();
  if (row >= rows) return;
  const i64 source = picked[row];
  const float weight = weights ? weights[source] : 1.0f;
  for (int j = lane(); j < cols; j += WARP) dst[row * cols + j] = weight * src[source * cols + j];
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

// block_squares leaves each block's part of ‖x‖². Grid: any.
KERNEL block_squares(double* sums, const float* x, i64 size) {
  float squares = 0;
  for (i64 i = threadInGrid(); i < size; i += threadsInGrid()) squares += x[i] * x[i];
  storeBlockSum(sums, squares);
}

// x = x / max(‖x‖, device.LeastNorm). Grid: that of block_squares.
KERNEL normalise(float* x, const double* sums, i64 size) {
  const double squares = blockSum(threadIdx.x < gridDim.x ? sums[threadIdx.x] : 0.0);
  const float scale = 1 / sqrtf(fmaxf((float)squares, 1e-14f));
  for (i64 i = threadInGrid(); i < size; i += threadsInGrid()) x[i] *= scale;
}

// As in package device.
constexpr double ADAM_BETA1 = 0.9, ADAM_BETA2 = 0.999, ADAM_EPSILON = 1e-8;

// One step of device.AdamStep. Grid: a thread an element.
KERNEL adam(float* w, const float* g, float* m, float* v, float rate, float correction, float decay, i64 size) {
  const i64 i = threadInGrid();
  if (i >= size) return;
  const float gradient = g[i] + decay * w[i];
  const float first = float(ADAM_BETA1) * m[i] + float(1 - ADAM_BETA1) * gradient;
  const float second = float(ADAM_BETA2) * v[i] + float(1 - ADAM_BETA2) * gradient * gradient;
  m[i] = first;
  v[i] = second;
  w[i] -= rate * first / (correction * sqrtf(second) + float(ADAM_EPSILON));
}
