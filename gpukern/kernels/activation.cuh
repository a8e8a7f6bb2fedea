// Y = dropout(ReLU(norm(X + bias))) with a batch norm or none, and its gradients. A null vector is a part left out.
#pragma once
#include "columns.cuh"
#include "random.cuh"

// As in package device.
constexpr double NORM_EPSILON = 1e-5;
enum Statistics { BATCH, FRESH, RUNNING };

// Gate is dropout, and ReLU if asked for, in one column.
struct Gate {
  unsigned key, threshold;
  float gain;
  const int* nodes;

  MEMBER bool keeps(i64 row) const { return kept(key, nodeOf(nodes, row), threshold); }

  MEMBER float forward(float value, i64 row, bool relu) const {
    const bool cut = relu && value < 0;  // false for NaN, which fmaxf would hide
    return cut || !keeps(row) ? 0.0f : gain * value;
  }

  // backward is the gradient of a value that went through ReLU.
  MEMBER float backward(float gradient, float value, i64 row) const {
    return value > 0 && keeps(row) ? gain * gradient : 0.0f;
  }
};

// Affine takes a column of X to ReLU's input. Both passes round alike, so they find the same mask.
struct Affine {
  float centre, scale, shift;

  MEMBER float of(float x) const { return fmaf(x - centre, scale, shift); }
};

// shift is the norm's bias, or without a norm the layer's.
HELPER Affine affine(const float* mean, const float* invStd, const float* normWeight, const float* shift, int j) {
  return {mean ? mean[j] : 0.0f, mean ? normWeight[j] * invStd[j] : 1.0f, shift ? shift[j] : 0.0f};
}

// Σd and Σd², where d is X less the chunk's first row: a mean far from zero would drown the variance. Over the matrix.
KERNEL norm_moments(Sums* sums, const float* __restrict__ x, int rows, int cols) {
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column;
  float sum = 0, squares = 0;
  if (j < cols) {
    const float origin = x[strip.chunkStart * cols + j];
    strip.forRows([&](i64 i) { return x[i * cols + j]; },
                  [&](i64, float value) {
                    const float d = value - origin;
                    sum += d;
                    squares += d * d;
                  });
  }
  strip.storeSums(sums, sum, squares);
}

// norm_statistics finds the mean of X and 1/√(variance + ε) to normalise by, and stores fresh statistics.
// Over the columns.
KERNEL norm_statistics(float* means, float* invStd, float* runningMean, float* runningVar, const Sums* sums,
                       const float* x, const float* bias, int statistics, int rows, int cols) {
  const i64 j = warpInGrid();
  if (j >= cols) return;
  double sum = 0, squares = 0;  // about X's first row
  if (statistics != RUNNING) {
    const Chunks chunks = chunksOf(rows);
#pragma unroll 4
    for (int chunk = lane(); chunk < chunks.count; chunk += WARP) {
      const Sums own = sums[j * chunks.count + chunk];
      const double offset = (double)x[chunks.start(chunk) * cols + j] - x[j];
      const double count = chunks.end(chunk) - chunks.start(chunk);
      sum += own.first + count * offset;
      squares += own.second + offset * (2.0 * own.first + count * offset);
    }
  }
  sum = warpSum(sum);
  squares = warpSum(squares);
  if (lane() != 0) return;

  const double n = rows, added = bias ? bias[j] : 0.0f;
  double mean = runningMean[j] - added, variance = runningVar[j];
  if (statistics != RUNNING) {
    mean = x[j] + sum / n;
    variance = squares / n - sum * sum / (n * n);
    if (variance < 0) variance = 0;
  }
  if (statistics == FRESH) {
    runningMean[j] = mean + added;
    runningVar[j] = variance;
  }
  means[j] = mean;
  invStd[j] = 1 / sqrt(variance + NORM_EPSILON);
}

// Y may be X. Over the matrix.
KERNEL activate(float* y, const float* x, const float* mean, const float* invStd, const float* normWeight,
                const float* shift, int relu, float gain, u64 key, unsigned threshold, const int* nodes, int rows,
                int cols) {
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column;
  if (j >= cols) return;
  const Affine input = affine(mean, invStd, normWeight, shift, j);
  const Gate gate = {columnKey(key, j), threshold, gain, nodes};
  strip.forRows([&](i64 i) { return x[i * cols + j]; },
                [&](i64 i, float value) { y[i * cols + j] = gate.forward(input.of(value), i, relu); });
}

// Element is one of X, with its gradient.
struct Element {
  float g, x;
};

// Σp and Σp·x̂, where p is the gradient of ReLU's input and x̂ = (X − μ)/σ. Without a norm, p is ∇X, and replaces g.
// x is null without ReLU. Over the matrix.
KERNEL gradient_sums(Sums* sums, float* __restrict__ g, const float* __restrict__ x, const float* mean,
                     const float* invStd, const float* normWeight, const float* shift, float gain, u64 key,
                     unsigned threshold, const int* nodes, int rows, int cols) {
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column;
  float sum = 0, centred = 0;
  if (j < cols) {
    const Affine input = affine(mean, invStd, normWeight, shift, j);
    const Gate gate = {columnKey(key, j), threshold, gain, nodes};
    strip.forRows([&](i64 i) { return Element{g[i * cols + j], x ? x[i * cols + j] : 0.0f}; },
                  [&](i64 i, Element own) {
                    const float passed = x ? gate.backward(own.g, input.of(own.x), i) : own.g;
                    sum += passed;
                    centred += passed * (own.x - input.centre);
                    if (x && !mean) g[i * cols + j] = passed;
                  });
    if (mean) centred *= invStd[j];
  }
  strip.storeSums(sums, sum, centred);
}

// ∇X = γ/σ · (p − mean(p) − x̂·mean(p·x̂)) replaces g. Over the matrix.
KERNEL_FITTING(4) norm_backward(float* __restrict__ g, const float* __restrict__ x, const float* mean,
                                const float* invStd, const float* normWeight, const float* normBias,
                                const float* dNormWeight, const float* dNormBias, float gain, u64 key,
                                unsigned threshold, const int* nodes, int rows, int cols) {
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column;
  if (j >= cols) return;
  const Affine input = affine(mean, invStd, normWeight, normBias, j);
  const Gate gate = {columnKey(key, j), threshold, gain, nodes};
  const float meanGradient = dNormBias[j] / rows, slope = invStd[j] * dNormWeight[j] / rows;
  strip.forRows([&](i64 i) { return Element{g[i * cols + j], x[i * cols + j]}; },
                [&](i64 i, Element own) {
                  const float passed = gate.backward(own.g, input.of(own.x), i);
                  g[i * cols + j] = input.scale * (passed - meanGradient - slope * (own.x - input.centre));
                });
}
