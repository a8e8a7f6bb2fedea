package device

// SmallMatrices is what an optimiser does with matrices of weights.
type SmallMatrices interface {
	// Gemm and ScaledSum are those of Arithmetic.
	Gemm(c, a, b Matrix, form Form, accumulate bool)
	ScaledSum(dst Matrix, a float32, x Matrix, b float32, y Matrix)
	// Normalise divides m by max(‖m‖_F, LeastNorm).
	Normalise(m Matrix)
}

// LeastNorm keeps Normalise from dividing by zero.
const LeastNorm = 1e-7

// SmallJobs is numbered jobs that share no matrix which any of them writes.
type SmallJobs interface {
	Run(on SmallMatrices, job int)
}
