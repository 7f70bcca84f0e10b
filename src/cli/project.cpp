#include "cli/project.hpp"

#include <algorithm>

#include "cli/job.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

bool is_plain_file(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

bool holds_headers(const fs::path& folder) { return is_plain_file(folder / project_headers[0]); }

std::optional<fs::path> header_folder(const fs::path& root) {
  for (const char* inner : {"", "Inc", "Core/Inc"}) {
    if (holds_headers(root / inner)) return root / inner;
  }
  return std::nullopt;
}

fs::path whole_path(const fs::path& folder) {
  std::error_code error;
  return (fs::absolute(folder.empty() ? "." : folder, error) / "").lexically_normal().parent_path();
}

/// How far the project's own folder lies above `folder`.
int depth_in_project(const fs::path& folder) {
  const fs::path whole = whole_path(folder);
  if (whole.filename() != "Inc") return 0;
  return whole.parent_path().filename() == "Core" ? 2 : 1;
}

/// The one .ioc file in the project's folder; of several, none can be trusted.
std::optional<fs::path> settings_of_project(fs::path folder) {
  for (int up = depth_in_project(folder); up > 0; --up) folder = (folder / "..").lexically_normal();
  std::vector<fs::path> found;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end;
       !error && entry != end; entry.increment(error)) {
    if (entry->path().extension() == ".ioc" && is_plain_file(entry->path()))
      found.push_back(entry->path());
  }
  return found.size() == 1 ? std::optional{found.front()} : std::nullopt;
}

}  // namespace

std::vector<fs::path> project_files(const fs::path& path) {
  std::error_code error;
  const bool is_folder = path != "-" && fs::is_directory(path, error);
  const bool is_settings = !is_folder && path.extension() == ".ioc";
  if (!is_folder && (path == "-" || !is_plain_file(path))) return {};
  const std::optional<fs::path> folder = header_folder(is_folder ? path : path.parent_path());
  if (!folder) return {};

  std::vector<fs::path> files;
  if (!is_folder && !is_settings) {
    if (!holds_headers(path.parent_path())) return {};
    if (std::ranges::count(project_headers, path.filename().native()) == 0) {
      if (!is_project_header({shown(path), read_if_possible(path, max_file_bytes + 1)})) return {};
      // An edited copy of a header comes first, and so wins over the original.
      files.push_back(path);
    }
  }
  for (const std::string_view name : project_headers) {
    if (is_plain_file(*folder / name)) files.push_back(*folder / name);
  }
  if (const auto settings = is_settings ? path : settings_of_project(*folder))
    files.push_back(*settings);
  return files;
}

std::string folder_name(const fs::path& folder) {
  fs::path whole = whole_path(folder);
  for (int up = depth_in_project(folder); up > 0; --up) whole = whole.parent_path();
  return whole.has_filename() ? whole.filename().native() : "motor";
}

AnyFile read_project(const fs::path& path, const std::vector<fs::path>& files,
                     std::optional<int> axis) {
  std::vector<Source> sources(files.size());
  std::ranges::transform(files, sources.begin(), read_source);
  return {{.origin = shown(path)}, read_drive_project(shown(path), sources, axis), stem_of(path)};
}

}  // namespace pmsm_synth::cli
