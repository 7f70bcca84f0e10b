#include "cli/streams.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <utility>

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

/// A signal wakes only one thread, so the others look for it this often.
constexpr int glance_ms = 50;

bool gives_up() {
  if (!InterruptGuard::interrupted()) return false;
  errno = EINTR;
  return true;
}

bool wait_for(int fd, short event) {
  pollfd wanted{.fd = fd, .events = event};
  while (::poll(&wanted, 1, InterruptGuard::interrupted() ? 0 : glance_ms) <= 0) {
    if (gives_up()) return false;
  }
  return true;
}

bool may_retry() { return errno == EINTR || errno == EAGAIN; }

bool lacks_reader(const std::filesystem::path& path) {
  std::error_code ignored;
  return errno == ENXIO && std::filesystem::is_fifo(path, ignored);
}

}  // namespace

Descriptor::Descriptor(const std::filesystem::path& path, int flags) {
  while ((fd_ = ::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0666)) < 0 &&
         lacks_reader(path) && !gives_up()) {
    ::poll(nullptr, 0, glance_ms);
  }
}

bool Descriptor::close() { return fd_ < 0 || ::close(std::exchange(fd_, -1)) == 0; }

std::optional<std::string> read_all(int fd, std::size_t limit) {
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (bytes.size() < limit) {
    if (!wait_for(fd, POLLIN)) return std::nullopt;
    const ssize_t count = ::read(fd, buffer.data(), std::min(buffer.size(), limit - bytes.size()));
    if (count == 0) break;
    if (count > 0) {
      bytes.append(buffer.data(), static_cast<std::size_t>(count));
    } else if (!may_retry()) {
      return std::nullopt;
    }
  }
  return bytes;
}

bool write_all(int fd, std::string_view bytes) {
  if (bytes.empty()) return true;
  struct stat status {};
  if (::fstat(fd, &status) != 0) return false;
  // Such a descriptor would never become ready.
  if ((::fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    errno = EBADF;
    return false;
  }
  const bool can_block = !S_ISREG(status.st_mode);
  while (!bytes.empty()) {
    if (can_block && !wait_for(fd, POLLOUT)) return false;
    // A pipe that is ready takes PIPE_BUF bytes at once.
    const std::string_view part = can_block ? bytes.substr(0, PIPE_BUF) : bytes;
    const ssize_t written = ::write(fd, part.data(), part.size());
    if (written < 0 && !may_retry()) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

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
