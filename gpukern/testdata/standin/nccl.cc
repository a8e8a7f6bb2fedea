// A stand-in for libnccl.so.2. It includes NVIDIA's nccl.h, so its signatures and constants are NVIDIA's.
//
// A message is a file in a folder that the id names, so ranks may be threads or processes. Data moves only while the
// caller polls, and so is wrong if it is touched too early. Calls that do not match between ranks are an error.
//
//   STANDIN_NCCL_HANG_<card>   the group of calls, from 1, from which that card moves no data
#include <nccl.h>
#include <unistd.h>

#include <cstddef>
#include <cstdio>
#include <cstring>
#include <deque>
#include <filesystem>
#include <fstream>
#include <vector>

#include "context.h"
#include "memory.h"
#include "settings.h"
#include "streams.h"

namespace {

enum Kind : uint64_t { JOINING, POINT_TO_POINT, SUMMING };

// Transfer is one message. A sum sends its buffer to every rank, and then adds up what they all have sent.
struct Transfer {
  int peer;
  Kind kind;
  float* data;
  size_t count;
  bool adds;
};

thread_local std::string lastError;
thread_local int groupDepth;
thread_local ncclComm_t grouped;

ncclResult_t refuse(ncclResult_t result, const std::string& why) {
  lastError = why;
  return result;
}

}  // namespace

struct ncclComm {
  std::filesystem::path folder;
  int ranks, rank;
  CUcontext context;
  std::vector<long> sent, received;  // by peer

  std::deque<Transfer> sends, receives;
  CUstream stream = nullptr;
  long groups = 0;
  bool queueing = false;
  ncclResult_t failure = ncclSuccess;

  std::filesystem::path message(int from, int to, long number) const {
    return folder / (std::to_string(from) + "-" + std::to_string(to) + "-" + std::to_string(number));
  }

  void post(const Transfer& t) {
    const auto path = message(rank, t.peer, sent[t.peer]++), partial = std::filesystem::path(path) += ".partial";
    const uint64_t header[] = {t.kind, t.count};
    std::ofstream(partial).write((const char*)header, sizeof header).write((const char*)t.data, 4 * t.count);
    std::error_code ignored;  // the folder goes with the first rank that leaves
    std::filesystem::rename(partial, path, ignored);
  }

  bool take(const Transfer& t) {
    const auto path = message(t.peer, rank, received[t.peer]);
    std::ifstream file(path);
    uint64_t header[2];
    if (!file.read((char*)header, sizeof header)) return false;
    if (header[0] != t.kind || header[1] != t.count) {
      failure = refuse(ncclInvalidUsage, "the call does not match that of rank " + std::to_string(t.peer));
      return false;
    }
    std::vector<float> values(t.count);
    file.read((char*)values.data(), 4 * t.count);
    for (size_t i = 0; i < t.count; i++) t.data[i] = values[i] + (t.adds ? t.data[i] : 0.0f);
    received[t.peer]++;
    unlink(path.c_str());
    return true;
  }

  // progress reports whether all has been moved.
  bool progress() {
    const long hangsAt = cardSetting("STANDIN_NCCL_HANG", context->card);
    if (hangsAt > 0 && groups >= hangsAt) return false;
    for (; !sends.empty(); sends.pop_front()) post(sends.front());
    while (!receives.empty() && take(receives.front())) receives.pop_front();
    return receives.empty();
  }

  ncclResult_t admit(const void* data, size_t count, ncclDataType_t type, int peer, cudaStream_t on) {
    std::lock_guard<std::recursive_mutex> lock(driverLock);
    if (failure) return failure;
    if (queueing || (stream && stream->busy)) return refuse(ncclInvalidUsage, "the call before is still in progress");
    if (groupDepth == 0 || (grouped && grouped != this)) return refuse(ncclInvalidUsage, "the call is in no group of its own");
    if (current != context || !on || on->context != context) return refuse(ncclInvalidUsage, "the context is another's");
    if (on->blocking) return refuse(ncclInvalidUsage, "the stream would hold up the default one");
    if (type != ncclFloat || peer < 0 || peer >= ranks || !deviceOwns(data, 4 * count))
      return refuse(ncclInvalidArgument, "the type, the peer or the buffer is wrong");
    grouped = this;
    stream = on;
    return ncclSuccess;
  }
};

ncclResult_t ncclGetVersion(int* version) {
  *version = NCCL_VERSION_CODE;
  return ncclSuccess;
}

const char* ncclGetErrorString(ncclResult_t result) { return result == ncclInvalidUsage ? "invalid usage" : "another error"; }
const char* ncclGetLastError(ncclComm_t) { return lastError.c_str(); }

// The folder's name is at the id's end, so that an id which is cut short names none.
ncclResult_t ncclGetUniqueId(ncclUniqueId* id) {
  std::string folder = std::filesystem::temp_directory_path() / "nccl-XXXXXX";
  if (!mkdtemp(folder.data())) return ncclSystemError;
  snprintf(id->internal, sizeof id->internal, "%127s", folder.substr(folder.size() - 11).c_str());
  return ncclSuccess;
}

ncclResult_t ncclCommInitRankConfig(ncclComm_t* made, int ranks, ncclUniqueId id, int rank, ncclConfig_t* config) {
  const ncclConfig_t initial = NCCL_CONFIG_INITIALIZER;
  if (config->magic != initial.magic || config->size < offsetof(ncclConfig_t, blocking) + sizeof(int) ||
      config->version < NCCL_VERSION(2, 14, 0) || config->blocking != 0)
    return refuse(ncclInvalidArgument, "the configuration is not that of a communicator which does not block");
  const auto folder = std::filesystem::temp_directory_path() / std::string(id.internal + 116, 11);
  if (!current || rank < 0 || rank >= ranks || !exists(folder)) return refuse(ncclInvalidArgument, "the id or the rank is wrong");
  ncclComm* comm = *made = new ncclComm{folder, ranks, rank, current, std::vector<long>(ranks), std::vector<long>(ranks)};
  for (int peer = 0; peer < ranks; peer++) {
    comm->sends.push_back({peer, JOINING});
    comm->receives.push_back({peer, JOINING});
  }
  comm->queueing = true;
  return ncclInProgress;
}

ncclResult_t ncclGroupStart() {
  groupDepth++;
  return ncclSuccess;
}

ncclResult_t ncclGroupEnd() {
  if (groupDepth == 0) return refuse(ncclInvalidUsage, "no group was started on this thread");
  if (--groupDepth > 0 || !grouped) return ncclSuccess;
  grouped->groups++;
  grouped->queueing = true;
  grouped = nullptr;
  return ncclInProgress;
}

ncclResult_t ncclSend(const void* data, size_t count, ncclDataType_t type, int peer, ncclComm_t comm, cudaStream_t stream) {
  if (ncclResult_t refusal = comm->admit(data, count, type, peer, stream)) return refusal;
  comm->sends.push_back({peer, POINT_TO_POINT, (float*)data, count});
  return ncclSuccess;
}

ncclResult_t ncclRecv(void* data, size_t count, ncclDataType_t type, int peer, ncclComm_t comm, cudaStream_t stream) {
  if (ncclResult_t refusal = comm->admit(data, count, type, peer, stream)) return refusal;
  comm->receives.push_back({peer, POINT_TO_POINT, (float*)data, count});
  return ncclSuccess;
}

ncclResult_t ncclAllReduce(const void* from, void* to, size_t count, ncclDataType_t type, ncclRedOp_t operation,
                           ncclComm_t comm, cudaStream_t stream) {
  if (operation != ncclSum || from != to) return refuse(ncclInvalidArgument, "only sums in place are taken");
  if (ncclResult_t refusal = comm->admit(to, count, type, 0, stream)) return refusal;
  for (int peer = 0; peer < comm->ranks; peer++) {
    comm->sends.push_back({peer, SUMMING, (float*)to, count});
    comm->receives.push_back({peer, SUMMING, (float*)to, count, peer > 0});
  }
  return ncclSuccess;
}

// The first poll after a group puts its work on the stream, and later ones do it.
ncclResult_t ncclCommGetAsyncError(ncclComm_t comm, ncclResult_t* state) {
  if (!comm->stream) {
    comm->queueing = !comm->progress();
  } else if (comm->queueing) {
    comm->queueing = false;
    comm->stream->busy = true;
  } else if (!comm->failure) {
    comm->stream->busy = !comm->progress();
  }
  *state = comm->failure ? comm->failure : comm->queueing ? ncclInProgress : ncclSuccess;
  return ncclSuccess;
}

ncclResult_t ncclCommAbort(ncclComm_t comm) {
  std::error_code ignored;
  std::filesystem::remove(comm->folder, ignored);  // unless it has messages that others have yet to take
  delete comm;
  return ncclSuccess;
}
