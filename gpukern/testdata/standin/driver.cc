// The stand-in driver's work in a context: memory, kernels and events.
// It takes only the kernels' names from the PTX, and runs kernels.cu in their place, unless STANDIN_PTX is set.
#include <dlfcn.h>

#include <chrono>
#include <cstdio>
#include <cstring>
#include <string>
#include <utility>

#include "context.h"
#include "kernels.h"
#include "memory.h"
#include "settings.h"
#include "streams.h"

struct CUmod_st {
  std::string ptx;
  CUfunc_st* (*findTranslated)(const char* name);
};

struct CUevent_st {
  std::chrono::steady_clock::time_point time;
  int64_t waitsBefore = -1;  // when it was recorded
};

namespace {

// As Counters in internal/testkit/standin.
struct Counters {
  int64_t uploaded, downloaded, allocations, waits, launches, translated, held, stalls;
} counters;

CUresult memoryState(CUdeviceptr start, size_t bytes) {
  REQUIRE(contextState());
  return deviceOwns((void*)start, bytes) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

bool meetsIllegalAddress(const CUctx_st& context) {
  const long timed = context.untimedLaunches < 0 ? -1 : context.launches - context.untimedLaunches;
  return context.launches == cardSetting("STANDIN_FAIL_LAUNCH", context.card) || timed == cardSetting("STANDIN_FAIL_TIMED", context.card);
}

// writeErrorLog fills the buffer that the options of cuModuleLoadDataEx name, if any.
void writeErrorLog(const char* text, unsigned count, CUjit_option* options, void** values) {
  char* log = nullptr;
  size_t size = 0;
  for (unsigned i = 0; i < count; i++) {
    if (options[i] == CU_JIT_ERROR_LOG_BUFFER) log = (char*)values[i];
    if (options[i] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES) size = (size_t)values[i];
  }
  if (log) snprintf(log, size, "%s", text);
}

}  // namespace

extern "C" void standinCounters(Counters* into) {
  *into = counters;
  into->held = deviceAllocations();
}

// A call that holds up the host stalls it only if a kernel was launched since the last.
static void countStall() {
  static long launchesBefore;
  counters.stalls += counters.launches != launchesBefore;
  launchesBefore = counters.launches;
}

CUresult cuCtxSynchronize() {
  LOCKED(__LINE__);
  countStall();
  counters.waits++;
  return contextState();
}

// The calls on a stream refuse the default one, which would hold up every other.
// A download and the wait for it count as one blocking download does.
CUresult cuStreamSynchronize(CUstream stream) {
  if (!stream) return CUDA_ERROR_INVALID_HANDLE;
  return stream->download ? std::exchange(stream->download, nullptr)() : cuCtxSynchronize();
}

// Memory.

CUresult cuMemGetInfo(size_t* free, size_t* total) {
  REQUIRE(contextState());
  *total = cardBytes(current->card);
  *free = *total - busyBytes(current->card) - deviceBytesUsed() - megabytes("STANDIN_CACHED_MB", current->card);
  return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr* start, size_t bytes) {
  REQUIRE(contextState());
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  const size_t taken = megabytes("STANDIN_TAKEN_MB", current->card) + busyBytes(current->card);
  counters.allocations++;
  *start = taken + deviceBytesUsed() + bytes <= cardBytes(current->card) ? (CUdeviceptr)deviceAllocate(bytes) : 0;
  return *start ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFree(CUdeviceptr start) {
  REQUIRE(contextState());
  return deviceFree((void*)start) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemsetD8(CUdeviceptr to, unsigned char value, size_t bytes) {
  REQUIRE(memoryState(to, bytes));
  deviceFill((void*)to, value, bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t bytes) {
  REQUIRE(memoryState(to, bytes));
  countStall();
  counters.uploaded += bytes;
  memcpy((void*)to, from, bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t bytes) {
  REQUIRE(memoryState(from, bytes));
  countStall();
  counters.downloaded += bytes;
  memcpy(to, (void*)from, bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t bytes, CUstream stream) {
  return stream ? cuMemsetD8(to, value, bytes) : CUDA_ERROR_INVALID_HANDLE;
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
  return stream ? cuMemcpyHtoD(to, from, bytes) : CUDA_ERROR_INVALID_HANDLE;
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
  if (!stream) return CUDA_ERROR_INVALID_HANDLE;
  stream->download = [=] { return cuMemcpyDtoH(to, from, bytes); };
  return CUDA_SUCCESS;
}

// Kernels.

CUresult cuModuleLoadDataEx(CUmodule* module, const void* image, unsigned count, CUjit_option* options, void** values) {
  REQUIRE(contextState());
  const CUresult refusal = (CUresult)cardSetting("STANDIN_LOAD_ERROR", current->card);
  if (refusal == CUDA_ERROR_INVALID_PTX || !strstr((const char*)image, ".version")) {
    writeErrorLog("ptxas stand-in input, line 1; error : told to fail\nptxas fatal : assembly aborted\n", count, options, values);
    return CUDA_ERROR_INVALID_PTX;
  }
  REQUIRE(refusal);
  void* findTranslated = nullptr;
  if (const char* path = getenv("STANDIN_PTX")) {
    void* library = dlopen(path, RTLD_NOW);
    findTranslated = library ? dlsym(library, "findTranslated") : nullptr;
    if (!findTranslated) return CUDA_ERROR_FILE_NOT_FOUND;
  }
  *module = new CUmod_st{(const char*)image, (CUfunc_st * (*)(const char*)) findTranslated};
  return CUDA_SUCCESS;
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) { return cuModuleLoadDataEx(module, image, 0, nullptr, nullptr); }

CUresult cuModuleUnload(CUmodule module) {
  REQUIRE(contextState());
  delete module;
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* kernel, CUmodule module, const char* name) {
  REQUIRE(contextState());
  if (module->ptx.find(std::string(".entry ") + name + "(") == std::string::npos) return CUDA_ERROR_NOT_FOUND;
  *kernel = module->findTranslated ? module->findTranslated(name) : nullptr;
  if (!*kernel) *kernel = findKernel(name);
  return *kernel ? CUDA_SUCCESS : CUDA_ERROR_NOT_FOUND;
}

// As on a GPU, a kernel's fault is reported by a later call.
CUresult cuLaunchKernel(CUfunction kernel, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                        unsigned blockZ, unsigned sharedBytes, CUstream, void** arguments, void** extra) {
  REQUIRE(contextState());
  if (gridX == 0 || gridX > INT32_MAX || gridY == 0 || gridY > 65535) return CUDA_ERROR_INVALID_VALUE;
  if (gridZ != 1 || blockX != BLOCK_THREADS || blockY != 1 || blockZ != 1 || sharedBytes || extra) return CUDA_ERROR_NOT_SUPPORTED;
  counters.launches++;
  counters.translated += kernel->beforeBlock != nullptr;
  current->launches++;
  if (meetsIllegalAddress(*current)) current->fault = CUDA_ERROR_ILLEGAL_ADDRESS;
  if (current->fault || cardSetting(std::string("STANDIN_SKIP_") + kernel->name, current->card)) return CUDA_SUCCESS;
  if (const char* broken = runGrid({gridX, gridY}, kernel->bind(arguments), kernel->beforeBlock)) {
    fprintf(stderr, "stand-in: %s: %s\n", kernel->name, broken);
    current->fault = CUDA_ERROR_LAUNCH_FAILED;
  }
  return CUDA_SUCCESS;
}

// Events. One counts as passed only once the host has waited.

CUresult cuEventCreate(CUevent* event, unsigned) {
  REQUIRE(contextState());
  *event = new CUevent_st;
  return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent event) {
  REQUIRE(contextState());
  delete event;
  return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream) {
  REQUIRE(contextState());
  *event = {std::chrono::steady_clock::now(), counters.waits};
  if (current->untimedLaunches < 0) current->untimedLaunches = current->launches;
  return CUDA_SUCCESS;
}

CUresult cuEventElapsedTime(float* ms, CUevent from, CUevent to) {
  REQUIRE(contextState());
  if (from->waitsBefore < 0 || to->waitsBefore < 0) return CUDA_ERROR_INVALID_HANDLE;
  if (from->waitsBefore == counters.waits || to->waitsBefore == counters.waits) return CUDA_ERROR_NOT_READY;
  *ms = std::chrono::duration<float, std::milli>(to->time - from->time).count();
  return CUDA_SUCCESS;
}
