#include "streams.h"

#include "context.h"

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  REQUIRE(contextState());
  *stream = new CUstream_st{current, flags != CU_STREAM_NON_BLOCKING};
  return CUDA_SUCCESS;
}

CUresult cuStreamQuery(CUstream stream) {
  REQUIRE(contextState());
  return stream->busy ? CUDA_ERROR_NOT_READY : CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream) {
  delete stream;
  return CUDA_SUCCESS;
}
