#include "cli/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <list>
#include <optional>
#include <system_error>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

/// An open file descriptor.
class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags)
      : fd_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return fd_; }
  /// Some file systems report a full disk only now.
  bool close() { return fd_ < 0 || ::close(std::exchange(fd_, -1)) == 0; }

 private:
  int fd_;
};

bool write_all(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(fd, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

std::optional<struct stat> status_of(const fs::path& path) {
  struct stat status {};
  const int result = path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status);
  return result == 0 ? std::optional{status} : std::nullopt;
}

/// Where `path` leads, so that a link is written through and not replaced.
fs::path final_target(const fs::path& path) {
  fs::path target = path;
  std::error_code error;
  for (int hops = 0; fs::is_symlink(target, error); ++hops) {
    if (hops == 40) throw FileError(path, "cannot write", ELOOP);
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return target;
}

/// New content under a temporary name beside its file. It is removed unless it is committed.
class StagedFile {
 public:
  explicit StagedFile(fs::path path) : path_(std::move(path)), target_(final_target(path_)) {}
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile() {
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
  }

  void stage(std::string_view content, const std::optional<struct stat>& old) {
    static std::atomic<unsigned long> serial = 0;
    const fs::path folder = target_.parent_path();
    std::error_code error;
    if (!folder.empty()) fs::create_directories(folder, error);
    if (error) throw FileError(folder, "cannot create the folder", error.value());

    const fs::path name = folder / fmt::format(".pmsm-synth-{}-{}.tmp", ::getpid(), serial++);
    ::unlink(name.c_str());  // left by a killed run that had the same process number
    Descriptor file(name, O_WRONLY | O_CREAT | O_EXCL);
    if (file.get() < 0) throw FileError(path_, "cannot write", errno);
    temporary_ = name;
    if (old) ::fchmod(file.get(), old->st_mode & 0777U);
    if (!write_all(file.get(), content) || !file.close()) {
      throw FileError(path_, "cannot write", errno);
    }
  }

  void commit() {
    if (::rename(temporary_.c_str(), target_.c_str()) != 0) {
      throw FileError(path_, "cannot replace", errno);
    }
    temporary_.clear();
  }

 private:
  fs::path path_;
  fs::path target_;
  fs::path temporary_;
};

}  // namespace

FileError::FileError(const fs::path& path, std::string_view cause)
    : std::runtime_error(fmt::format("{}: {}", shown(path), cause)) {}

FileError::FileError(const fs::path& path, std::string_view action, int error_number)
    : FileError(path,
                fmt::format("{}: {}", action, std::generic_category().message(error_number))) {}

std::string shown(const fs::path& path) {
  return path == "-" ? "standard input" : printable(as_utf8(path.native()));
}

std::string read_start(const fs::path& path, std::size_t limit) {
  std::optional<Descriptor> file;
  const int fd = path == "-" ? STDIN_FILENO : file.emplace(path, O_RDONLY).get();
  if (fd < 0) throw FileError(path, "cannot read", errno);
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (bytes.size() < limit) {
    const ssize_t count = ::read(fd, buffer.data(), std::min(buffer.size(), limit - bytes.size()));
    if (count == 0) break;
    if (count > 0) {
      bytes.append(buffer.data(), static_cast<std::size_t>(count));
    } else if (errno == EISDIR) {
      throw FileError(path, "is a folder; name a file, or use \"pmsm-synth batch\"");
    } else if (errno != EINTR) {
      throw FileError(path, "cannot read", errno);
    }
  }
  return bytes;
}

Source read_source(const fs::path& path) {
  return {shown(path), read_start(path, max_file_bytes + 1)};
}

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) throw FileError("standard output", "cannot write", errno);
}

void complain(std::string_view text) { write_all(STDERR_FILENO, text); }

bool FileSet::insert(const fs::path& path) {
  const auto status = status_of(path);
  return !status || identities_.emplace(status->st_dev, status->st_ino).second;
}

bool FileSet::contains(const fs::path& path) const {
  const auto status = status_of(path);
  return status && identities_.contains({status->st_dev, status->st_ino});
}

bool is_current(const OutputFile& file) {
  const auto status = status_of(file.path);
  return status && S_ISREG(status->st_mode) &&
         std::cmp_equal(status->st_size, file.content.size()) &&
         read_start(file.path, file.content.size()) == file.content;
}

std::size_t write_files(const std::vector<OutputFile>& files, const FileSet& inputs) {
  std::list<StagedFile> staged;
  std::vector<const OutputFile*> devices;
  for (const OutputFile& file : files) {
    const auto old = status_of(file.path);
    if (old && S_ISDIR(old->st_mode)) throw FileError(file.path, "cannot write", EISDIR);
    if (old && !S_ISREG(old->st_mode)) {
      devices.push_back(&file);
    } else if (old && inputs.contains(file.path)) {
      throw FileError(file.path, "is an input, and will not be overwritten; choose another output");
    } else if (!is_current(file)) {
      staged.emplace_back(file.path).stage(file.content, old);
    }
  }
  // A device or a pipe cannot be replaced, only written to.
  for (const OutputFile* file : devices) {
    const Descriptor device(file->path, O_WRONLY);
    if (device.get() < 0 || !write_all(device.get(), file->content)) {
      throw FileError(file->path, "cannot write", errno);
    }
  }
  for (StagedFile& file : staged) file.commit();
  return staged.size() + devices.size();
}

}  // namespace pmsm_synth::cli
