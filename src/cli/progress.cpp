#include "cli/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "cli/files.hpp"

namespace pmsm_synth::cli {

ProgressLine::ProgressLine(std::chrono::seconds quiet) : quiet_(quiet) {
  if (::isatty(STDERR_FILENO) != 0) ticker_ = std::thread([this] { tick(); });
}

ProgressLine::~ProgressLine() {
  if (!ticker_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    ended_ = true;
    erase();
  }
  ending_.notify_one();
  ticker_.join();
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

void ProgressLine::tick() {
  std::unique_lock lock(mutex_);
  while (!ending_.wait_until(lock, start_ + elapsed() + std::chrono::seconds(1),
                             [this] { return ended_; })) {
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
