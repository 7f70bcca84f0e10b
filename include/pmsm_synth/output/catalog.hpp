#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/output/report.hpp"

// The outputs that cover a whole batch.
namespace pmsm_synth {

/// The little that is kept of each motor, so that a large batch stays small in memory.
struct CatalogRow {
  enum class Status { pass, fail, error };

  std::string stem;  ///< the path of its outputs below the output folder, less their endings
  std::string name;
  Status status = Status::error;
  std::string message;  ///< why it does not pass
  int warnings = 0;
  std::string binding;
  std::optional<double> sampling_frequency;
  std::optional<double> loop_gain;
  std::optional<double> bandwidth;
  std::optional<double> dc_link;
  std::optional<double> pwm_frequency;
  std::optional<double> joint_bandwidth;
  std::array<std::optional<double>, variants.size()> conventional_frequency;
  std::array<std::optional<double>, variants.size()> conventional_dc_link;
  /// With field weakening: the base speed in rad/s, and the most torque at top speed in N·m.
  std::optional<double> base_speed;
  std::optional<double> top_torque;
};

using Catalog = std::vector<CatalogRow>;

CatalogRow catalog_row(const Report& report, std::string stem);

/// "14 motors: 12 pass, 1 fail, 1 error"
std::string catalog_totals(const Catalog& catalog);

std::string catalog_text(const Catalog& catalog);
std::string catalog_json(const Catalog& catalog);
std::string catalog_csv(const Catalog& catalog);
std::string catalog_markdown(const Catalog& catalog);
/// An index page that links the HTML reports.
std::string catalog_html(const Catalog& catalog);
std::string catalog_junit(const Catalog& catalog);

/// Whether a file that starts like this was written by `catalog_json`.
bool is_catalog_json(std::string_view start);

}  // namespace pmsm_synth
