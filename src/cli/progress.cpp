#include "cli/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "cli/files.hpp"

namespace pmsm_synth::cli {

ProgressLine::ProgressLine(std::chrono::seconds quiet) : quiet_(quiet) {
  if (::isatty(STDERR_FILENO) != 0)
    ticker_ = std::jthread([this](const std::stop_token& stop) { tick(stop); });
}

void ProgressLine::show(std::string_view stage) {
  if (!ticker_.joinable()) return;
  const std::scoped_lock lock(mutex_);
  stage_ = stage;
  draw();
}

void ProgressLine::say(std::string_view lines) {
  if (lines.empty()) return;
  const std::scoped_lock lock(mutex_);
  erase();
  complain(lines);
}

std::chrono::seconds ProgressLine::elapsed() const {
  return std::chrono::floor<std::chrono::seconds>(Clock::now() - start_);
}

void ProgressLine::tick(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!ending_.wait_until(lock, stop, start_ + elapsed() + std::chrono::seconds(1),
                             [&] { return stop.stop_requested(); })) {
    draw();
  }
}

void ProgressLine::draw() {
  const std::chrono::seconds time = elapsed();
  if (stage_.empty() || time < quiet_) return erase();
  complain(fmt::format("\r{}{}\033[K", stage_,
                       time.count() > 0 ? fmt::format(", {} s", time.count()) : ""));
  drawn_ = true;
}

void ProgressLine::erase() {
  if (drawn_) complain("\r\033[K");
  drawn_ = false;
}

}  // namespace pmsm_synth::cli
