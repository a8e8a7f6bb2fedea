// A stand-in for libcuda.so.1: its devices and contexts. It includes NVIDIA's cuda.h, so its signatures and _v2 names
// are NVIDIA's. The GPUs that one process opens share one memory.
#include "context.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstdio>
#include <map>
#include <sstream>
#include <vector>

#include "settings.h"

thread_local CUcontext current;
std::recursive_mutex driverLock;

namespace {

bool initialised;
std::vector<int> visible;         // the cards' numbers, by ordinal
std::map<int, CUctx_st> primary;  // by card

// As in the real driver, CUDA_VISIBLE_DEVICES counts up to its first entry that names no GPU.
std::vector<int> findVisible() {
  const int count = setting("STANDIN_GPUS", 2);
  std::vector<int> found;
  const char* list = getenv("CUDA_VISIBLE_DEVICES");
  for (int number = 0; !list && number < count; number++) found.push_back(number);
  std::istringstream entries(list ? list : "");
  for (int number; entries >> number && number >= 0 && number < count; entries.ignore()) found.push_back(number);
  return found;
}

CUresult deviceState(CUdevice device) {
  if (!initialised) return CUDA_ERROR_NOT_INITIALIZED;
  return device >= 0 && device < (int)visible.size() ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

// reserve returns false if the card is in exclusive mode, and another process has it.
bool reserve(CUctx_st& context) {
  const char* folder = getenv("STANDIN_EXCLUSIVE");
  if (!folder) return true;
  context.lock = open((folder + ("/card" + std::to_string(context.card))).c_str(), O_CREAT | O_RDONLY | O_CLOEXEC, 0600);
  if (flock(context.lock, LOCK_EX | LOCK_NB) == 0) return true;
  close(context.lock);
  return false;
}

}  // namespace

CUresult contextState() {
  if (!initialised) return CUDA_ERROR_NOT_INITIALIZED;
  return current && current->retained ? current->fault : CUDA_ERROR_INVALID_CONTEXT;
}

CUresult cuInit(unsigned) {
  REQUIRE((CUresult)setting("STANDIN_INIT_ERROR"));
  visible = findVisible();
  initialised = !visible.empty();
  return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorName(CUresult error, const char** name) {
  *name = nullptr;
  if (error == CUDA_ERROR_ILLEGAL_ADDRESS) *name = "CUDA_ERROR_ILLEGAL_ADDRESS";
  if (error == CUDA_ERROR_LAUNCH_FAILED) *name = "CUDA_ERROR_LAUNCH_FAILED";
  return *name ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDriverGetVersion(int* version) {
  *version = setting("STANDIN_VERSION", 12000);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  REQUIRE(deviceState(0));
  *count = visible.size();
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  *device = ordinal;
  return deviceState(ordinal);
}

CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  REQUIRE(deviceState(device));
  snprintf(name, size, "Stand-in %d (not a GPU)", visible[device]);
  return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) {
  REQUIRE(deviceState(device));
  *bytes = cardBytes(visible[device]);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  REQUIRE(deviceState(device));
  const int card = visible[device];
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_L2_CACHE_SIZE: *value = 1024 * cardSetting("STANDIN_L2_KB", card, 6144); break;
    case CU_DEVICE_ATTRIBUTE_INTEGRATED: *value = cardSetting("STANDIN_CACHED_MB", card) > 0; break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = cardSetting("STANDIN_CAPABILITY", card, 86) / 10; break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: *value = cardSetting("STANDIN_CAPABILITY", card, 86) % 10; break;
    case CU_DEVICE_ATTRIBUTE_PCI_BUS_ID: *value = FIRST_BUS + card; break;
    case CU_DEVICE_ATTRIBUTE_PCI_DOMAIN_ID:
    case CU_DEVICE_ATTRIBUTE_PCI_DEVICE_ID: *value = 0; break;
    default: return CUDA_ERROR_INVALID_VALUE;
  }
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  REQUIRE(deviceState(device));
  const int card = visible[device];
  REQUIRE((CUresult)cardSetting("STANDIN_OPEN_ERROR", card));
  CUctx_st& own = primary[card];
  if (own.retained == 0) {
    own = CUctx_st{card};
    if (!reserve(own)) return CUDA_ERROR_DEVICE_UNAVAILABLE;
  }
  own.retained++;
  *context = &own;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  REQUIRE(deviceState(device));
  CUctx_st& own = primary[visible[device]];
  if (own.retained == 0) return CUDA_ERROR_INVALID_CONTEXT;
  if (--own.retained == 0 && own.lock >= 0) close(own.lock);
  return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
  current = context;
  REQUIRE(deviceState(0));
  return CUDA_SUCCESS;
}
