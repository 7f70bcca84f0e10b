#include "output/audit/export_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/audit/wording.hpp"

namespace pmsm_synth {

ExportReport make_export_report(MotorFile file, const ExistingDrive& drive,
                                std::optional<Proposal> proposal) {
  ExportReport report{
      .file = std::move(file), .drive = drive, .failure = obstacle_text(drive, proposal)};
  if (!proposal || !proposal->usable()) return report;
  std::vector<std::string>& warnings = report.file.warnings;
  std::ranges::copy(proposal_warnings(drive, *proposal), std::back_inserter(warnings));
  if (drive.doubts_any(doubt::law)) {
    warnings.push_back(fmt::format(
        "The source of {} is closed. These figures hold only if it works as its predecessor does.",
        drive.firmware->title));
  }
  report.settings =
      settings_file(*drive.firmware, settings_change(drive, proposal->drive).proposed);
  report.proposal = std::move(proposal);
  return report;
}

}  // namespace pmsm_synth
