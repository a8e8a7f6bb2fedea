// Y = dropout(ReLU(x̂·γ + β)), where x̂ is a row of X + bias less its mean, over its deviation. bias may be null.
// The backward pass finds each row's statistics again, with the same rounding, and so the same mask.
#pragma once
#include "activation.cuh"

struct RowStatistics {
  float mean, invStd;

  MEMBER float normalise(float biased) const { return (biased - mean) * invStd; }
};

// RowTerms is what ties the gradients of a row together. With p the gradient of ReLU's input,
// ∇X = (p·γ − meanGradient − x̂·slope)/σ.
struct __align__(16) RowTerms {
  RowStatistics statistics;
  float meanGradient, slope;  // the means of p·γ and of p·γ·x̂
};

HELPER float biased(const float* row, const float* bias, int j) { return row[j] + (bias ? bias[j] : 0.0f); }

// rowStatistics takes the whole warp. Its second look at the row is served by the cache.
HELPER RowStatistics rowStatistics(const float* row, const float* bias, int cols) {
  float sum = 0, squares = 0;
  for (int j = lane(); j < cols; j += WARP) sum += biased(row, bias, j);
  const float mean = warpSum(sum) / cols;
  for (int j = lane(); j < cols; j += WARP) {
    const float d = biased(row, bias, j) - mean;
    squares = fmaf(d, d, squares);
  }
  return {mean, 1 / sqrtf(warpSum(squares) / cols + float(NORM_EPSILON))};
}

// Y may be X. Grid: a warp a row.
KERNEL layer_norm(float* y, const float* x, const float* bias, const float* normWeight, const float* normBias,
                  float gain, u64 key, unsigned threshold, const int* nodes, int rows, int cols) {
  const i64 i = warpInGrid();
  if (i >= rows) return;
  const float* row = x + i * cols;
  const RowStatistics statistics = rowStatistics(row, bias, cols);
  for (int j = lane(); j < cols; j += WARP) {
    const Gate gate = {columnKey(key, j), threshold, gain, nodes};
    const float normalised = statistics.normalise(biased(row, bias, j));
    y[i * cols + j] = gate.forward(fmaf(normalised, normWeight[j], normBias[j]), i, true);
  }
}

// layer_norm_rows replaces g by p, and finds each row's terms. Grid: a warp a row.
KERNEL layer_norm_rows(RowTerms* terms, float* __restrict__ g, const float* __restrict__ x, const float* bias,
                       const float* normWeight, const float* normBias, float gain, u64 key, unsigned threshold,
                       const int* nodes, int rows, int cols) {
  const i64 i = warpInGrid();
  if (i >= rows) return;
  const float* row = x + i * cols;
  const RowStatistics statistics = rowStatistics(row, bias, cols);
  float sum = 0, alongRow = 0;
  for (int j = lane(); j < cols; j += WARP) {
    const Gate gate = {columnKey(key, j), threshold, gain, nodes};
    const float normalised = statistics.normalise(biased(row, bias, j));
    const float passed = gate.backward(g[i * cols + j], fmaf(normalised, normWeight[j], normBias[j]), i);
    g[i * cols + j] = passed;
    const float scaled = __fmul_rn(passed, normWeight[j]);
    sum += scaled;
    alongRow += scaled * normalised;
  }
  sum = warpSum(sum);
  alongRow = warpSum(alongRow);
  if (lane() == 0) terms[i] = {statistics, sum / cols, alongRow / cols};
}

// layer_norm_backward replaces p, in g, by ∇X. normSums gets Σp and Σp·x̂, and biasSums Σ∇X. Over the matrix.
KERNEL layer_norm_backward(Sums* normSums, Sums* biasSums, float* __restrict__ g, const float* __restrict__ x,
                           const RowTerms* __restrict__ terms, const float* bias, const float* normWeight, int rows,
                           int cols) {
  const Strip strip = ownStrip(rows, cols);
  const int j = strip.column;
  float dNormBias = 0, dNormWeight = 0, dBias = 0;
  for (i64 i = strip.firstRow; j < cols && i < strip.endRow; i += WARPS) {
    const RowTerms row = terms[i];
    const float passed = g[i * cols + j], normalised = row.statistics.normalise(biased(x + i * cols, bias, j));
    // The product is rounded as it was for the mean, so that a row of one column gets exactly zero.
    const float dx = row.statistics.invStd * (__fmul_rn(passed, normWeight[j]) - row.meanGradient - normalised * row.slope);
    g[i * cols + j] = dx;
    dNormBias += passed;
    dNormWeight += passed * normalised;
    dBias += dx;
  }
  strip.storeSums(normSums, dNormBias, dNormWeight);
  strip.storeSums(biasSums, dBias, 0);
}
