#include "cli/output_kind.hpp"

namespace pmsm_synth::cli {

fs::path OutputKind::path_for(const fs::path& base) const {
  return base.native() + std::string(ending);
}

bool OutputKind::wrote(const fs::path& path) const {
  // A report has its mark at the end, and is far smaller than this.
  constexpr std::size_t most = std::size_t{4} << 20;
  std::error_code error;
  try {
    if (mark.empty() || !fs::is_regular_file(path, error)) return false;
    const std::string text = read_start(path, most);
    return text.find(mark) != std::string::npos ||
           (!audit_mark.empty() && text.find(audit_mark) != std::string::npos);
  } catch (const FileError&) {
    return false;
  }
}

}  // namespace pmsm_synth::cli
