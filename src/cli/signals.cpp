#include "cli/signals.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace pmsm_synth::cli {
namespace {

constexpr std::array stop_signals{SIGINT, SIGTERM, SIGHUP};

std::atomic<int> noted = 0;

void note(int signal) { noted = signal; }

/// Leaves alone what the parent asked to be ignored, as nohup does.
void handle_stop_signals(void (*handler)(int)) {
  for (const int signal : stop_signals) {
    if (std::signal(signal, handler) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

}  // namespace

void ignore_write_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

InterruptGuard::InterruptGuard() { handle_stop_signals(note); }

InterruptGuard::~InterruptGuard() {
  handle_stop_signals(SIG_DFL);
  if (interrupted()) std::raise(noted);
}

bool InterruptGuard::interrupted() { return noted != 0; }

}  // namespace pmsm_synth::cli
