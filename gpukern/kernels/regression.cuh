// The loss of regression.
#pragma once
#include "scoring.cuh"

// loss_values replaces each output z by scale·2(z − y), or by 0 if its node is not for training or y is NaN.
// It writes each block's sum of (z − y)². Grid: any.
KERNEL loss_values(double* sums, float* outputs, const float* values, const unsigned char* roles, float scale,
                   int nodes, int width) {
  double sum = 0;
  for (i64 at = threadInGrid(); at < (i64)nodes * width; at += threadsInGrid()) {
    const float value = values[at];
    const float miss = roles[at / width] == TRAIN && value == value ? outputs[at] - value : 0.0f;
    sum += miss * miss;
    outputs[at] = 2 * scale * miss;
  }
  storeBlockSum(sums, sum);
}
