#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "cli/output_kind.hpp"

namespace pmsm_synth::cli {

struct OutputFile {
  fs::path path;
  std::string content;
  OutputKind kind;
};

/// Whether the output `path` is "-", /dev/stdout or another name for that.
bool is_standard_output(const fs::path& path);

/// Whether the file on disk has just this content.
bool is_current(const OutputFile& file);

/// Writes a set of files. All are staged under temporary names before the first is renamed into
/// place, so an error such as a full disk leaves every one as it was.
class FileWriter {
 public:
  /// It refuses to touch any of `inputs`. A file in the way that the program did not write is kept
  /// under another name, and `notify` gets a line that says so.
  explicit FileWriter(const FileSet& inputs,
                      std::function<void(std::string_view)> notify = complain);
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;
  ~FileWriter();

  /// Stages `file` unless it is current. Its content need not stay in memory.
  void add(const OutputFile& file);
  /// Adds `files` too, puts all in place, and returns how many were not current.
  std::size_t write(const std::vector<OutputFile>& files = {});

 private:
  /// New content under a temporary name beside its file. It is removed unless it is committed.
  struct StagedFile {
    fs::path path;
    OutputKind kind;
    fs::path target;
    fs::path temporary;
  };

  void stage(const OutputFile& file, const fs::path& target, const fs::file_status& old);
  void commit(StagedFile& file) const;

  const FileSet& inputs_;
  std::function<void(std::string_view)> notify_;
  std::vector<StagedFile> staged_;
  std::vector<OutputFile> in_place_;
};

}  // namespace pmsm_synth::cli
