#include "cli/writer.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <charconv>
#include <optional>

#include "cli/streams.hpp"

namespace pmsm_synth::cli {
namespace {

/// Where an output's name leads.
struct Target {
  fs::path path;  ///< past all links, so that a link is written through and not replaced
  /// Set for a name such as /dev/stdout or /dev/fd/3. To open or replace the file behind it would
  /// lose what the caller has written there.
  std::optional<int> descriptor;
};

std::optional<int> descriptor_named(const fs::path& path) {
  const std::string name = path.filename();
  int fd = 0;
  const auto [end, fault] = std::from_chars(name.data(), name.data() + name.size(), fd);
  if (fault != std::errc{} || end != name.data() + name.size()) return std::nullopt;
  std::error_code error;
  for (const char* folder : {"/dev/fd", "/proc/self/fd"}) {
    if (fs::equivalent(path.parent_path(), folder, error)) return fd;
  }
  return std::nullopt;
}

Target target_of(const fs::path& path) {
  if (path == "-") return {"/dev/stdout", STDOUT_FILENO};
  Target target{path, descriptor_named(path)};
  std::error_code error;
  for (int hops = 0; !target.descriptor && fs::is_symlink(target.path, error); ++hops) {
    if (hops == 40) throw FileError(path, "cannot write", ELOOP);
    target.path = target.path.parent_path() / fs::read_symlink(target.path, error);
    target.descriptor = descriptor_named(target.path);
  }
  return target;
}

/// The first of NAME.bak, NAME.2.bak and so on that is free.
fs::path backup_name(const fs::path& path) {
  fs::path name = path.native() + ".bak";
  std::error_code error;
  for (int number = 2; fs::exists(fs::symlink_status(name, error)); ++number)
    name = fmt::format("{}.{}.bak", path.native(), number);
  return name;
}

/// A descriptor, a device or a pipe cannot be replaced, only written to.
void write_in_place(const OutputFile& file) {
  const std::optional<int> descriptor = target_of(file.path).descriptor;
  if (descriptor == STDOUT_FILENO) return print(file.content);
  std::optional<Descriptor> device;
  const int fd = descriptor ? *descriptor : device.emplace(file.path, O_WRONLY).get();
  if (fd < 0 || !write_all(fd, file.content)) throw FileError(file.path, "cannot write", errno);
}

}  // namespace

bool is_standard_output(const fs::path& path) {
  return target_of(path).descriptor == STDOUT_FILENO;
}

bool is_current(const OutputFile& file) {
  std::error_code error;
  return fs::is_regular_file(file.path, error) &&
         fs::file_size(file.path, error) == file.content.size() &&
         read_start(file.path, file.content.size()) == file.content;
}

FileWriter::FileWriter(const FileSet& inputs, std::function<void(std::string_view)> notify)
    : inputs_(inputs), notify_(std::move(notify)) {}

FileWriter::~FileWriter() {
  for (const StagedFile& file : staged_) {
    if (!file.temporary.empty()) ::unlink(file.temporary.c_str());
  }
}

void FileWriter::stage(const OutputFile& file, const fs::path& target, const fs::file_status& old) {
  static std::atomic<unsigned long> serial = 0;
  const fs::path folder = target.parent_path();
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) throw FileError(folder, "cannot create the folder", error.value());

  const fs::path name = folder / fmt::format(".pmsm-synth-{}-{}.tmp", ::getpid(), serial++);
  ::unlink(name.c_str());  // left by a killed run that had the same process number
  Descriptor out(name, O_WRONLY | O_CREAT | O_EXCL);
  if (out.get() < 0) throw FileError(file.path, "cannot write", errno);
  staged_.push_back({file.path, file.kind, target, name});
  if (fs::exists(old)) ::fchmod(out.get(), static_cast<mode_t>(old.permissions() & fs::perms::all));
  if (!write_all(out.get(), file.content) || !out.close())
    throw FileError(file.path, "cannot write", errno);
}

void FileWriter::commit(StagedFile& file) const {
  auto& [path, kind, target, temporary] = file;
  std::error_code error;
  if (fs::exists(target, error) && !fs::is_empty(target, error) && !kind.wrote(target)) {
    const fs::path backup = backup_name(target);
    fs::rename(target, backup, error);
    if (error) throw FileError(path, "cannot keep a backup", error.value());
    notify_(fmt::format("{} {}; it is kept as {}.\n", shown(path),
                        kind.mark.empty() ? "held something else" : "was not written by pmsm-synth",
                        shown(backup)));
  }
  fs::rename(temporary, target, error);
  if (error) throw FileError(path, "cannot replace", error.value());
  temporary.clear();
}

void FileWriter::add(const OutputFile& file) {
  const Target target = target_of(file.path);
  std::error_code error;
  const fs::file_status old = fs::status(target.path, error);
  if (fs::is_directory(old)) throw FileError(file.path, "cannot write", EISDIR);
  if (fs::is_regular_file(old) && inputs_.contains(target.path)) {
    throw FileError(file.path == "-" ? target.path : file.path,
                    "is an input, and will not be overwritten; choose another output");
  }
  if (target.descriptor || fs::is_other(old)) {
    in_place_.push_back(file);
  } else if (!is_current(file)) {
    stage(file, target.path, old);
  }
}

std::size_t FileWriter::write(const std::vector<OutputFile>& files) {
  for (const OutputFile& file : files) add(file);
  for (const OutputFile& file : in_place_) write_in_place(file);
  for (StagedFile& file : staged_) commit(file);
  return staged_.size() + in_place_.size();
}

}  // namespace pmsm_synth::cli
