#include "cli/discovery.hpp"

#include <algorithm>
#include <cerrno>
#include <map>

#include "cli/job.hpp"
#include "cli/project.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "input/keys/statements.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/catalog.hpp"

namespace pmsm_synth::cli {
namespace {

std::string ending_of(const fs::path& path) { return lowered(path.extension().native()); }

/// A motor's name as one part of a path that any file system and any shell takes as it is.
std::string stem_from_name(std::string_view name) {
  constexpr std::size_t longest = 100;
  std::string stem;
  bool gap = false;
  while (!name.empty() && stem.size() < longest) {
    // One character of UTF-8.
    std::size_t length = 1;
    while (length < name.size() && character_count(name.substr(length, 1)) == 0) ++length;
    const std::string_view character = name.substr(0, length);
    const char c = name.front();
    const bool joins = (c == '.' || c == '-' || c == '_') && !stem.empty() && !gap &&
                       !(c == '.' && stem.ends_with('.'));
    const bool foreign =
        length > 1 && leading_space(name) == 0 && printable(character) == character;
    if (is_alphanumeric(c) || foreign || joins) {
      if (gap && !stem.ends_with('-')) stem += '-';
      stem += character;
      gap = false;
    } else {
      gap = !stem.empty();
    }
    name.remove_prefix(length);
  }
  stem.erase(stem.find_last_not_of(".-_") + 1);
  return stem.empty() ? "motor" : stem;
}

bool is_own_output(const fs::path& path) {
  const std::string name = path.filename();
  if (name.ends_with(".report.json")) return true;
  if (name.ends_with(kinds::measured.ending)) return kinds::measured.wrote(path);
  // A motor that happens to be called "summary" is not to be lost.
  return name == "summary.json" && is_catalog_json(read_if_possible(path, 100));
}

/// Empty for a file that cannot be read. Its turn in the batch says why, if it has one.
Source content_of(const fs::path& path) {
  std::error_code error;
  const bool fits =
      fs::is_regular_file(path, error) && fs::file_size(path, error) <= max_file_bytes;
  return {shown(path), fits ? read_if_possible(path, max_file_bytes + 1) : ""};
}

/// Whether it states a resistance, or is a drive's configuration.
bool is_motor_file(const Source& file) {
  try {
    const Statements statements = read_statements(read_entries(file), file.origin);
    return statements.has("R") || statements.has("R_ll") || is_drive_file(file);
  } catch (const InputError&) {
    return true;
  }
}

class Search {
 public:
  Search(const Options& options, const std::vector<ColumnRule>& rules, FileSet& seen)
      : options_(options), rules_(rules), seen_(seen) {}

  void add_argument(const fs::path& path) {
    std::error_code error;
    if (path != "-" && fs::is_directory(path, error)) {
      add_folder(path, {}, {});
    } else if (const std::vector<fs::path> files = project_files(path); !files.empty()) {
      add_project(path, stem_of(path), files);
    } else if (seen_.insert(path)) {
      add_file(path);
    }
  }

  std::vector<Found> found;
  std::vector<fs::path> passed_over;

 private:
  void add_file(const fs::path& path) {
    Found file{.path = path, .stem = stem_of(path)};
    try {
      if (ending_of(path) != ".json") {
        Source content{shown(path), read_start(path, max_table_bytes + 1)};
        refuse_log(content);
        if (is_table(path, content, rules_)) return add_rows(path, content);
        file.content = std::make_shared<const Source>(
            Source{content.origin, content.bytes.substr(0, max_file_bytes + 1)});
      }
    } catch (const std::runtime_error& error) {
      file.problem = error.what();
    }
    add_axes(std::move(file));
  }

  /// Unless it was found before, by another of its names.
  void add_project(const fs::path& path, const fs::path& stem, const std::vector<fs::path>& files) {
    if (!projects_.insert(files.front())) return;
    seen_.insert(path);
    for (const fs::path& file : files) seen_.insert(file);
    found.push_back({.path = path, .stem = stem, .project = files, .axis = options_.axis});
  }

  /// A design takes a project only if it is named, and has no motor file of its own.
  void settle_project(const fs::path& folder, const fs::path& relative,
                      const std::vector<fs::path>& files, std::size_t first_inside) {
    // Its other JSON files belong to its tools.
    const auto inside = found.begin() + static_cast<std::ptrdiff_t>(first_inside);
    found.erase(std::remove_if(inside, found.end(),
                               [&](const Found& file) {
                                 return ending_of(file.path) == ".json" &&
                                        !is_motor_file(content_of(file.path));
                               }),
                found.end());
    if (options_.audit || (relative.empty() && found.size() == first_inside)) {
      add_project(folder, relative.empty() ? fs::path(stem_of(folder)) : relative, files);
    } else {
      passed_over.push_back(folder);
    }
  }

  void add_axes(Found file) {
    file.axis = options_.axis;
    std::vector<int> axes;
    if (!file.axis && file.problem.empty() && (file.content || file.path != "-"))
      axes = drive_axes(file.content ? *file.content : content_of(file.path));
    for (const int axis : axes) {
      Found& each = found.emplace_back(file);
      each.stem += "-axis" + std::to_string(axis);
      each.axis = axis;
      each.shares_file = true;
    }
    if (axes.empty()) found.push_back(std::move(file));
  }

  /// A design does not take it, or one that lies beside its motor file would rename that one's
  /// header.
  void add_if_drive(const fs::path& path, const fs::path& stem) {
    const std::string ending = ending_of(path);
    if (!options_.audit && ending != ".xml" && ending != ".cfg" && ending != ".log") return;
    if (seen_.contains(path) || !is_drive_file(content_of(path))) return;
    if (options_.audit) {
      seen_.insert(path);
      add_axes({.path = path, .stem = stem});
    } else {
      passed_over.push_back(path);
    }
  }

  void add_rows(const fs::path& path, const Source& content) {
    const auto table = std::make_shared<const CsvTable>(content, rules_);
    for (std::size_t k = 0; k < table->size(); ++k) {
      found.push_back(
          {.path = path, .stem = stem_from_name(table->name(k)), .table = table, .index = k});
    }
  }

  void add_problem(const fs::path& path, const fs::path& stem, const FileError& error) {
    found.push_back({path, stem.empty() ? "folder" : stem.native(), error.what()});
  }

  void add_folder(const fs::path& folder, const fs::path& relative, FileSet ancestors) {
    if (!ancestors.insert(folder)) {
      add_problem(folder, relative,
                  {folder, "is a symbolic link loop, back to a folder above it; remove the link"});
      return;
    }
    if (!folders_.insert(folder)) return;
    std::error_code error;
    std::vector<std::string> names;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    if (error) add_problem(folder, relative, {folder, "cannot search the folder", error.value()});
    std::ranges::sort(names);
    const std::vector<fs::path> files = project_files(folder);
    // The folder of the headers is no second project.
    const bool is_project = !files.empty() && claimed_.insert(files.front());
    const std::size_t first_inside = found.size();
    for (const std::string& name : names) {
      if (!name.starts_with('.')) add_entry(folder / name, relative, ancestors);
    }
    if (is_project) settle_project(folder, relative, files, first_inside);
  }

  void add_entry(const fs::path& path, const fs::path& relative, const FileSet& ancestors) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    const bool is_json = ending_of(path) == ".json";
    const fs::path stem = relative / path.stem();
    if (fs::is_directory(status)) {
      add_folder(path, relative / path.filename(), ancestors);
    } else if (error && (is_json || error.value() == ELOOP)) {
      add_problem(path, stem, {path, "cannot read", error.value()});
    } else if (is_json && !fs::is_regular_file(status)) {
      add_problem(path, stem, {path, "is not a regular file"});
    } else if (!is_json) {
      add_if_drive(path, stem);
    } else if (!is_own_output(path) && seen_.insert(path)) {
      add_axes({.path = path, .stem = stem});
    }
  }

  const Options& options_;
  const std::vector<ColumnRule>& rules_;
  FileSet& seen_;
  FileSet folders_;
  FileSet claimed_;   ///< the first headers of the projects that the search came upon
  FileSet projects_;  ///< and of those that it took
};

/// Where a motor lies. A table counts as a folder of its rows.
fs::path folder_of(const Found& file) {
  const fs::path folder = fs::absolute(file.path).lexically_normal().parent_path();
  return file.table ? folder / stem_from_name(as_utf8(stem_of(file.path))) : folder;
}

/// `file.stem` with the next folder above it in front; unchanged if there is none.
std::string with_parent(const Found& file) {
  fs::path above = folder_of(file);
  for (const char c : file.stem) {
    if (c == '/') above = above.parent_path();
  }
  return above.filename() / file.stem;
}

/// Tells equal stems apart by the folders that they come from, or else by a number. Letter case
/// does not count, as it does not on some file systems.
void make_stems_unique(std::vector<Found>& files) {
  std::map<std::string, int> uses;
  const auto count_uses = [&] {
    uses.clear();
    for (const Found& file : files) ++uses[lowered(file.stem)];
  };
  for (int round = 0; round < 8; ++round) {
    std::map<std::string, std::set<fs::path>> folders;
    count_uses();
    for (const Found& file : files) {
      if (uses[lowered(file.stem)] > 1) folders[lowered(file.stem)].insert(folder_of(file));
    }
    if (std::ranges::all_of(folders, [](const auto& each) { return each.second.size() == 1; }))
      break;
    for (Found& file : files) {
      if (folders[lowered(file.stem)].size() > 1) file.stem = with_parent(file);
    }
  }
  count_uses();
  std::map<std::string, int> numbers;
  for (Found& file : files) {
    int& number = numbers[lowered(file.stem)];
    if (++number == 1) continue;
    while (!uses.emplace(lowered(file.stem) + "-" + std::to_string(number), 1).second) ++number;
    file.stem += "-" + std::to_string(number);
  }
}

}  // namespace

bool is_table(const fs::path& path, const Source& content, const std::vector<ColumnRule>& rules) {
  const std::string ending = ending_of(path);
  return ending != ".json" && !is_drive_file_or_header(content) &&
         is_csv_table(content, ending == ".csv" || ending == ".tsv", rules);
}

std::string Found::origin() const {
  if (table) return table->origin(index);
  return shown(path) + (shares_file ? ": axis " + std::to_string(axis.value_or(0)) : "");
}

std::string Found::prefix() const {
  return identifier_from(table || shares_file ? fs::path(stem).filename().native() : stem_of(path));
}

MotorFile Found::read(const std::function<MotorFile(const AnyFile&)>& reading) const {
  if (!problem.empty()) throw std::runtime_error(problem);
  if (!project.empty()) return reading(read_project(path, project, axis));
  if (table) {
    return table->read_with(index, [&](const Source& row, const std::string& name) {
      return reading({row, std::nullopt, name});
    });
  }
  Source source = content ? *content : read_source(path);
  source.origin = origin();
  const std::string name =
      stem_of(path) + (shares_file ? " axis " + std::to_string(axis.value_or(0)) : "");
  return reading({source, read_drive_file(source, axis), name});
}

std::vector<Found> find_motors(const Options& options, const std::vector<ColumnRule>& rules,
                               FileSet& seen) {
  Search search(options, rules, seen);
  for (const std::string& path : options.inputs) search.add_argument(path);
  for (const fs::path& path : search.passed_over) {
    if (seen.contains(path)) continue;
    complain(shown(path) +
             " is a drive's configuration, and is passed over; name it, or add --audit.\n");
  }
  make_stems_unique(search.found);
  const auto rows = std::stable_partition(search.found.begin(), search.found.end(),
                                          [](const Found& motor) { return !motor.table; });
  std::ranges::sort(search.found.begin(), rows, {}, &Found::stem);
  return std::move(search.found);
}

}  // namespace pmsm_synth::cli
