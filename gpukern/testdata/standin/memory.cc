#include "memory.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <map>

#include "context.h"

namespace {

// Memory of this size is left untouched, as zeros, so that a test of 64-bit offsets needs none of it for real.
constexpr size_t HUGE_BYTES = 1 << 30;
constexpr size_t PAGE = 4096;

std::map<const char*, size_t> allocations;
size_t used;

size_t roundUp(size_t bytes, size_t to) { return (bytes + to - 1) / to * to; }

#ifdef __SANITIZE_ADDRESS__
char* obtain(size_t bytes) { return (char*)malloc(bytes); }
void giveBack(char* start, size_t) { free(start); }
#else
// The memory ends within 16 bytes of a page that faults, and is aligned for the widest load.
char* obtain(size_t bytes) {
  const size_t usable = roundUp(bytes, PAGE);
  char* pages = (char*)mmap(nullptr, usable + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  mprotect(pages + usable, PAGE, PROT_NONE);
  return pages + usable - roundUp(bytes, 16);
}

void giveBack(char* start, size_t bytes) { munmap(start - (uintptr_t)start % PAGE, roundUp(bytes, PAGE) + PAGE); }
#endif

}  // namespace

void* deviceAllocate(size_t bytes) {
  char* start = obtain(bytes);
  if (!start) return nullptr;
  if (bytes < HUGE_BYTES) memset(start, 0xff, bytes);
  allocations[start] = bytes;
  used += bytes;
  return start;
}

bool deviceFree(void* start) {
  const auto found = allocations.find((char*)start);
  if (found == allocations.end()) return false;
  giveBack((char*)start, found->second);
  used -= found->second;
  allocations.erase(found);
  return true;
}

bool deviceOwns(const void* start, size_t bytes) {
  std::lock_guard<std::recursive_mutex> lock(driverLock);  // the other libraries call this too
  auto found = allocations.upper_bound((const char*)start);
  if (found == allocations.begin()) return false;
  --found;
  return (const char*)start + bytes <= found->first + found->second;
}

void deviceFill(void* start, unsigned char value, size_t bytes) {
  char *first = (char*)start, *end = first + bytes;
  if (value == 0 && bytes >= HUGE_BYTES) {  // whole pages are dropped instead, and come back as zeros
    char *firstPage = (char*)roundUp((uintptr_t)first, PAGE), *endPage = end - (uintptr_t)end % PAGE;
    madvise(firstPage, endPage - firstPage, MADV_DONTNEED);
    memset(first, 0, firstPage - first);
    first = endPage;
  }
  memset(first, value, end - first);
}

size_t deviceBytesUsed() { return used; }

size_t deviceAllocations() { return allocations.size(); }
