#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "analysis/audit/tuning.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

/// What `export` hands over.
struct ExportReport {
  MotorFile file;  ///< its warnings cover the settings too
  ExistingDrive drive;
  std::optional<Proposal> proposal;
  std::string failure;   ///< why there are no settings; empty if there are
  std::string settings;  ///< the file that the firmware's tool loads
};

/// `drive` has to have a known firmware.
ExportReport make_export_report(MotorFile file, const ExistingDrive& drive,
                                std::optional<Proposal> proposal);

/// The promised figures, how to apply the file at `path`, and how to go back.
std::string export_summary(const ExportReport& report, std::string_view path);

}  // namespace pmsm_synth
