// The optimisers' work on all of a network's weights, in few launches.
#pragma once
#include "gemm.cuh"

// As in package device.
constexpr double ADAM_BETA1 = 0.9, ADAM_BETA2 = 0.999, ADAM_EPSILON = 1e-8;
constexpr float LEAST_NORM = 1e-7f;

struct AdamTensor {
  float* w;
  const float* g;
  float *m, *v;
  i64 size;
};

// One step of device.AdamStep. Grid: any × tensors.
KERNEL adam(const AdamTensor* tensors, float rate, float correction, float decay) {
  const AdamTensor t = tensors[blockIdx.y];
  for (i64 i = threadInGrid(); i < t.size; i += threadsInGrid()) {
    const float w = t.w[i], gradient = t.g[i] + decay * w;
    const float first = float(ADAM_BETA1) * t.m[i] + float(1 - ADAM_BETA1) * gradient;
    const float second = float(ADAM_BETA2) * t.v[i] + float(1 - ADAM_BETA2) * gradient * gradient;
    t.m[i] = first;
    t.v[i] = second;
    t.w[i] = w - rate * first / (correction * sqrtf(second) + float(ADAM_EPSILON));
  }
}

// An operation of a small job is on the operands of a Product. Those on elements have m×n of them.
enum Opcode {
  MULTIPLY,
  ADD_PARTS,    // c = Σ of the parts in a
  SCALED_SUM,   // c = α·a + β·b
  SUM_SQUARES,  // c[piece] = the piece's share of ‖a‖²
  NORMALISE,    // c = c / max(√Σ b, LEAST_NORM)
};

struct Operation {
  Product on;
  float alpha, beta;
  int opcode, pieceCount;
};

// A piece of an operation on elements has so many for each thread, which it loads before it stores any.
constexpr int ELEMENTS_A_THREAD = 16;

HELPER i64 ownElement(int piece, int k) { return ((i64)piece * ELEMENTS_A_THREAD + k) * BLOCK + threadIdx.x; }

HELPER void scaledSum(float* c, float alpha, const float* a, float beta, const float* b, i64 size, int piece) {
  float sums[ELEMENTS_A_THREAD];
#pragma unroll
  for (int k = 0; k < ELEMENTS_A_THREAD; k++) {
    const i64 i = ownElement(piece, k);
    const float first = i < size ? a[i] : 0.0f, second = i < size ? b[i] : 0.0f;
    sums[k] = alpha * first + beta * second;
  }
#pragma unroll
  for (int k = 0; k < ELEMENTS_A_THREAD; k++)
    if (ownElement(piece, k) < size) c[ownElement(piece, k)] = sums[k];
}

HELPER void sumSquares(float* sums, const float* x, i64 size, int piece) {
  float squares = 0;
#pragma unroll
  for (int k = 0; k < ELEMENTS_A_THREAD; k++) {
    const float value = ownElement(piece, k) < size ? x[ownElement(piece, k)] : 0.0f;
    squares += value * value;
  }
  squares = blockSum(squares);
  if (threadIdx.x == 0) sums[piece] = squares;
}

HELPER float inverseNorm(const float* sums, int count) {
  float squares = 0;
  for (int i = threadIdx.x; i < count; i += BLOCK) squares += sums[i];
  return 1 / fmaxf(sqrtf(blockSum(squares)), LEAST_NORM);
}

HELPER void perform(const Operation& o, int piece) {
  const Product& p = o.on;
  const i64 size = (i64)p.m * p.n;
  if (o.opcode == MULTIPLY) multiply(p, piece);
  else if (o.opcode == SCALED_SUM) scaledSum(p.c, o.alpha, p.a, o.beta, p.b, size, piece);
  else if (o.opcode == ADD_PARTS) addParts(p.c, p.a, p.parts, size, p.accumulate, piece);
  else if (o.opcode == SUM_SQUARES) sumSquares(p.c, p.a, size, piece);
  else scaledSum(p.c, inverseNorm(p.b, o.pieceCount), p.c, 0, p.c, size, piece);
}

// small_jobs has job y perform the operations from starts[y] to starts[y+1]. Those are either one, or all of one
// piece: only a block can wait for its own threads. Grid: pieces × jobs.
KERNEL_FITTING(1) small_jobs(const Operation* __restrict__ operations, const int* __restrict__ starts) {
  const int end = starts[blockIdx.y + 1];
  for (int next = starts[blockIdx.y]; next < end; next++) {
    const Operation operation = operations[next];
    if (int(blockIdx.x) >= operation.pieceCount) return;
    perform(operation, blockIdx.x);
    __syncthreads();
  }
}
