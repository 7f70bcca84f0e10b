#include "cli/parallel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <vector>

#include "cli/progress.hpp"
#include "cli/signals.hpp"

namespace pmsm_synth::cli {

void for_each_motor(std::size_t count, unsigned jobs,
                    const std::function<std::string(std::size_t)>& work) {
  ProgressLine progress(std::chrono::seconds(0));
  std::mutex mutex;
  std::map<std::size_t, std::string> waiting;
  std::size_t said = 0;
  const auto finish = [&](std::size_t k, std::string messages) {
    const std::scoped_lock lock(mutex);
    waiting.emplace(k, std::move(messages));
    for (; waiting.contains(said); ++said) progress.say(waiting.extract(said).mapped());
    progress.show(fmt::format("{} of {} motors", said + waiting.size(), count));
  };
  std::atomic<std::size_t> next = 0;
  const auto worker = [&] {
    while (!InterruptGuard::interrupted()) {
      const std::size_t k = next++;
      if (k >= count) return;
      finish(k, work(k));
    }
  };

  progress.show(fmt::format("0 of {} motors", count));
  const unsigned wanted = jobs > 0 ? jobs : std::thread::hardware_concurrency();
  std::vector<std::jthread> helpers;
  for (std::size_t k = 1; k < std::min<std::size_t>(wanted, count); ++k) {
    helpers.emplace_back(worker);
  }
  worker();
}

}  // namespace pmsm_synth::cli
