// The losses and the hit counts. A warp takes a node at a time, and the grid strides over the nodes.
#pragma once
#include "common.cuh"

// As in package graph.
enum Role { UNUSED, TRAIN, VAL, TEST, ROLES };
constexpr unsigned char UNKNOWN_LABEL = 2;

struct Largest {
  float value;
  int index;
};

// largest gives every lane the first largest of a node's logits.
HELPER Largest largest(const float* z, int classes) {
  Largest best = {z[0], 0};
  for (int j = lane(); j < classes; j += WARP)
    if (z[j] > best.value) best = {z[j], j};
  for (int distance = WARP / 2; distance > 0; distance /= 2) {
    const Largest other = {__shfl_xor_sync(ALL_LANES, best.value, distance),
                           __shfl_xor_sync(ALL_LANES, best.index, distance)};
    if (other.value > best.value || (other.value == best.value && other.index < best.index)) best = other;
  }
  return best;
}

// crossEntropy returns log Σ exp(z) − z[own] to lane 0, and leaves scale·(softmax(z) − onehot).
HELPER float crossEntropy(float* z, int own, int classes, float scale) {
  const float top = largest(z, classes).value, margin = top - z[own];
  float others = 0;  // summed apart, since softmax − 1 cancels when the node is well classified
  for (int j = lane(); j < classes; j += WARP)
    if (j != own) others += expNegative(z[j] - top);
  others = warpSum(others);
  const float total = others + expNegative(-margin);
  __syncwarp();  // every lane has read z[0] and z[own]
  for (int j = lane(); j < classes; j += WARP) z[j] = (j == own ? -others : expNegative(z[j] - top)) * (scale / total);
  if (lane() != 0) return 0;
  return margin == 0 ? log1pf(others) : logf(total) + margin;
}

// binaryCrossEntropy returns the lane's share of Σ log(1 + exp(z)) − y·z over the known labels,
// and leaves scale·(σ(z) − y).
HELPER float binaryCrossEntropy(float* z, const unsigned char* labels, int classes, float scale) {
  float loss = 0;
  for (int j = lane(); j < classes; j += WARP) {
    if (labels[j] == UNKNOWN_LABEL) {
      z[j] = 0;
      continue;
    }
    const float sign = labels[j] ? -1.0f : 1.0f, wrongness = sign * z[j], small = expNegative(-fabsf(z[j]));
    loss += fmaxf(wrongness, 0.0f) + log1pf(small);
    z[j] = sign * scale * (wrongness > 0 ? 1.0f : small) / (1 + small);
  }
  return loss;
}

HELPER void clearRow(float* z, int classes) {
  for (int j = lane(); j < classes; j += WARP) z[j] = 0;
}

// The two losses replace the logits by their gradient, and write each block's sum of losses.
// classWeights is null if all are 1.
KERNEL_FITTING(4) loss_classes(double* sums, float* logits, const int* classOf, const float* classWeights,
                               const unsigned char* roles, float scale, int nodes, int classes) {
  double sum = 0;
  for (i64 i = warpInGrid(); i < nodes; i += warpsInGrid()) {
    if (roles[i] != TRAIN) {
      clearRow(logits + i * classes, classes);
      continue;
    }
    const float weight = classWeights ? classWeights[classOf[i]] : 1.0f;
    sum += weight * crossEntropy(logits + i * classes, classOf[i], classes, weight * scale);
  }
  storeBlockSum(sums, sum);
}

KERNEL loss_labels(double* sums, float* logits, const unsigned char* labels, const unsigned char* roles, float scale,
                   int nodes, int classes) {
  double sum = 0;
  for (i64 i = warpInGrid(); i < nodes; i += warpsInGrid()) {
    if (roles[i] == TRAIN) sum += binaryCrossEntropy(logits + i * classes, labels + i * classes, classes, scale);
    else clearRow(logits + i * classes, classes);
  }
  storeBlockSum(sums, sum);
}

// Hits are counted as [role][outcome]. A node of one class is a TRUE_POSITIVE or a FALSE_POSITIVE.
enum Outcome { TRUE_NEGATIVE, FALSE_POSITIVE, FALSE_NEGATIVE, TRUE_POSITIVE, OUTCOMES };
constexpr int COUNTERS = ROLES * OUTCOMES;
static_assert(COUNTERS <= WARP, "lane c keeps counter c");

// addCounts adds each lane's counter to counts. Integers give the same sum in any order.
HELPER void addCounts(u64* counts, u64 count) {
  if (lane() < COUNTERS && count > 0) atomicAdd(&counts[lane()], count);
}

KERNEL hits_classes(u64* counts, const float* logits, const int* classOf, const unsigned char* roles, int nodes,
                    int classes) {
  u64 count = 0;
  for (i64 i = warpInGrid(); i < nodes; i += warpsInGrid()) {
    if (roles[i] == UNUSED) continue;
    const bool right = largest(logits + i * classes, classes).index == classOf[i];
    count += lane() == roles[i] * OUTCOMES + (right ? TRUE_POSITIVE : FALSE_POSITIVE);
  }
  addCounts(counts, count);
}

KERNEL_FITTING(4) hits_labels(u64* counts, const float* logits, const unsigned char* labels,
                              const unsigned char* roles, int nodes, int classes) {
  u64 count = 0;
  for (i64 i = warpInGrid(); i < nodes; i += warpsInGrid()) {
    if (roles[i] == UNUSED) continue;
    for (int first = 0; first < classes; first += WARP) {
      const i64 at = i * classes + first + lane();
      const bool known = first + lane() < classes && labels[at] != UNKNOWN_LABEL;
      const int own = known ? 2 * labels[at] + (logits[at] > 0) : OUTCOMES;
      for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        const int found = __popc(__ballot_sync(ALL_LANES, own == outcome));
        if (lane() == roles[i] * OUTCOMES + outcome) count += found;
      }
    }
  }
  addCounts(counts, count);
}
