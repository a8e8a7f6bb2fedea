// A stand-in for libcublas.so.13: column-major SGEMM, with the checks of the reference BLAS on its arguments.
#include <algorithm>
#include <cstdint>
#include <cstring>

#include "context.h"
#include "memory.h"
#include "settings.h"

namespace {

enum Status { SUCCESS = 0, NOT_INITIALIZED = 1, INVALID_VALUE = 7, EXECUTION_FAILED = 13 };

// Operand is op(X), of rows × cols.
struct Operand {
  const float* data;
  size_t rows, cols, stride;
  bool transposed;

  size_t storedRows() const { return transposed ? cols : rows; }
  size_t storedCols() const { return transposed ? rows : cols; }
  bool valid() const { return stride >= storedRows() && deviceOwns(data, 4 * (stride * (storedCols() - 1) + storedRows())); }
  float at(size_t i, size_t j) const { return transposed ? data[i * stride + j] : data[j * stride + i]; }
};

enum ComputeType { COMPUTE_32F = 68, FAST_16BF = 75, FAST_TF32 = 77 };
constexpr int FLOAT32_DATA = 0, DEFAULT_ALGORITHM = -1;

struct Handle {
  bool forcesTF32;
  bool hasStream = false;  // without one, it would not wait for the kernels

  // input rounds a factor to the bits of mantissa that the type keeps.
  float input(float x, ComputeType type) const {
    const int lost = type == FAST_16BF ? 16 : type == FAST_TF32 || forcesTF32 ? 13 : 0;
    uint32_t bits;
    memcpy(&bits, &x, sizeof x);
    bits = (bits + (1u << lost) / 2) >> lost << lost;
    memcpy(&x, &bits, sizeof x);
    return x;
  }
};

}  // namespace

extern "C" Status cublasCreate_v2(Handle** handle) {
  if (contextState()) return NOT_INITIALIZED;
  *handle = new Handle{setting("NVIDIA_TF32_OVERRIDE") != 0};
  return SUCCESS;
}

extern "C" Status cublasDestroy_v2(Handle* handle) {
  delete handle;
  return SUCCESS;
}

extern "C" Status cublasSetStream_v2(Handle* handle, CUstream) {
  handle->hasStream = true;
  return SUCCESS;
}

extern "C" Status cublasGetProperty(int part, int* value) {
  const int divisors[] = {10000, 100, 1};
  *value = setting("STANDIN_BLAS_VERSION", 130000) / divisors[part] % 100;
  return SUCCESS;
}

extern "C" Status cublasGemmEx(Handle* handle, int transa, int transb, int m, int n, int k, const float* alpha, const float* A,
                               int typeA, int lda, const float* B, int typeB, int ldb, const float* beta, float* C, int typeC,
                               int ldc, ComputeType type, int algorithm) {
  if (typeA != FLOAT32_DATA || typeB != FLOAT32_DATA || typeC != FLOAT32_DATA || algorithm != DEFAULT_ALGORITHM) return INVALID_VALUE;
  if (type != COMPUTE_32F && type != FAST_16BF && type != FAST_TF32) return INVALID_VALUE;
  if (long status = setting("STANDIN_BLAS_ERROR")) return (Status)status;
  if (!handle || !handle->hasStream) return NOT_INITIALIZED;
  LOCKED(__LINE__);
  if (contextState()) return EXECUTION_FAILED;
  if (std::min({m, n, k, lda, ldb, ldc}) < 1) return INVALID_VALUE;
  const size_t rows = m, cols = n, depth = k;
  const Operand a{A, rows, depth, (size_t)lda, transa != 0}, b{B, depth, cols, (size_t)ldb, transb != 0}, c{C, rows, cols, (size_t)ldc, false};
  if (!a.valid() || !b.valid() || !c.valid()) return INVALID_VALUE;
  for (size_t j = 0; j < cols; j++) {
    for (size_t i = 0; i < rows; i++) {
      double sum = 0;
      for (size_t l = 0; l < depth; l++) sum += handle->input(a.at(i, l), type) * handle->input(b.at(l, j), type);
      C[j * ldc + i] = *alpha * sum + (*beta == 0 ? 0 : *beta * c.at(i, j));
    }
  }
  return SUCCESS;
}
