#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "output/audit/audit_report.hpp"
#include "pmsm_synth/output/catalog.hpp"

// The summaries of a batch of audits.
namespace pmsm_synth {

/// What is kept of an audit beside its row. Of a file that was not audited, all is empty.
struct FleetFigures {
  std::string_view verdict;
  std::string_view firmware;
  std::optional<double> sampling_frequency;
  PointFigures now;  ///< at standstill
  std::optional<double> unstable_from;
  std::string stable_range;
  std::optional<double> proposed_bandwidth;
  std::string settings;  ///< empty unless they are to change
};

/// The row has the status and the messages, and none of a design's figures.
CatalogRow fleet_row(const AuditReport& report, std::string stem);
FleetFigures fleet_figures(const AuditReport& report);

struct Fleet {
  const Catalog& rows;
  const std::vector<FleetFigures>& figures;  ///< one for each row
  std::string_view suffix;                   ///< follows a row's stem in the names of its reports
};

std::string fleet_text(const Fleet& fleet);
std::string fleet_json(const Fleet& fleet);
std::string fleet_csv(const Fleet& fleet);
std::string fleet_markdown(const Fleet& fleet);
std::string fleet_html(const Fleet& fleet);

}  // namespace pmsm_synth
