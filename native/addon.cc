// The Node-API module, and its calls about the machine.
#include <sys/socket.h>

#include "calls.h"
#include "parallel.h"
#include "scratch.h"

namespace framesift {
namespace {

double callPrepare(const Arguments& args) {
  const auto [bytes, length] = args.at(0, "bytes").anyArray<uint8_t>();
  preferHugePages(bytes, length);
  return -reinterpret_cast<uintptr_t>(bytes) % kCacheLine;
}

double callSetThreads(const Arguments& args) {
  setThreads(args.at(0, "threads").whole(1, 1024));
  return 0;
}

double callWidenSocket(const Arguments& args) {
  const int bytes = args.at(1, "bytes").whole(1);
  setsockopt(args.at(0, "descriptor").whole(0), SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
  return 0;
}

/** 0 for the baseline, 1 for AVX2, 2 for AVX-512. Only the baseline build is asked. */
double callVectorLevel(const Arguments&) {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) return 0;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  return wide ? 2 : 1;
#else
  return 0;
#endif
}

}  // namespace
}  // namespace framesift

NAPI_MODULE_INIT() {
  using namespace framesift;
  const Calls own = {
      {"prepare", guarded<callPrepare>},
      {"setThreads", guarded<callSetThreads>},
      {"widenSocket", guarded<callWidenSocket>},
      {"vectorLevel", guarded<callVectorLevel>},
  };
  for (const Calls& calls : {own, encodingCalls(), learningCalls(), segmentationCalls(), graphCalls(), watchingCalls()}) {
    for (const auto& [name, callback] : calls) {
      napi_value function;
      napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
      napi_set_named_property(env, exports, name, function);
    }
  }
  return exports;
}
