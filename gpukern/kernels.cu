// The GPU's kernels. kernels.ptx is made from this file by `go generate`.
//
// Matrices are row-major, and every offset into one has 64 bits. No float is added atomically:
// a long sum is cut into parts by size alone, and the parts are added in order, so results repeat.
#include "kernels/activation.cuh"
#include "kernels/attention.cuh"
#include "kernels/attention_backward.cuh"
#include "kernels/gemm.cuh"
#include "kernels/layernorm.cuh"
#include "kernels/links.cuh"
#include "kernels/optimizers.cuh"
#include "kernels/regression.cuh"
#include "kernels/rowwise.cuh"
#include "kernels/sampling.cuh"
#include "kernels/scoring.cuh"
#include "kernels/slice.cuh"
#include "kernels/spmm.cuh"
