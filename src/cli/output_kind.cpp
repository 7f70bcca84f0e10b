#include "cli/output_kind.hpp"

#include <algorithm>

#include "input/keys/statements.hpp"

namespace pmsm_synth::cli {

static_assert(kinds::measured.mark.ends_with(measured_mark));

fs::path OutputKind::path_for(const fs::path& base) const {
  return base.native() + std::string(ending);
}

bool OutputKind::wrote(const fs::path& path) const {
  // A report has its mark at the end, and is far smaller than this.
  constexpr std::size_t most = std::size_t{4} << 20;
  std::error_code error;
  if (mark.empty() || !fs::is_regular_file(path, error)) return false;
  const std::string text = read_if_possible(path, most);
  return text.find(mark) != std::string::npos ||
         (!audit_mark.empty() && text.find(audit_mark) != std::string::npos);
}

std::map<std::string, std::vector<std::string>> find_orphans(
    const fs::path& folder, const std::function<bool(const std::string& stem)>& in_use) {
  std::map<std::string, std::vector<std::string>> orphans;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                         error);
  for (; !error && entry != fs::end(entry); entry.increment(error)) {
    const fs::path& path = entry->path();
    const std::string name = path.filename();
    if (name.starts_with('.') ||
        kinds::json_summary.wrote(kinds::json_summary.path_for(path / "summary"))) {
      entry.disable_recursion_pending();
      continue;
    }
    for (const OutputKind& kind : {kinds::header, kinds::json_report, kinds::markdown_report,
                                   kinds::html_report, kinds::plot}) {
      if (!name.ends_with(kind.ending)) continue;
      fs::path stem = path.lexically_relative(folder);
      stem.replace_filename(name.substr(0, name.size() - kind.ending.size()));
      if (kind.ending == kinds::plot.ending) stem.replace_extension();
      // A batch makes no reports on logs, so it cannot tell which are left over.
      if (stem.extension() == identify_suffix) continue;
      if (stem.extension() == audit_suffix && !in_use(stem)) stem.replace_extension();
      if (!in_use(stem) && kind.wrote(path)) orphans[stem].push_back(name);
    }
  }
  for (auto& orphan : orphans) std::ranges::sort(orphan.second);
  return orphans;
}

}  // namespace pmsm_synth::cli
