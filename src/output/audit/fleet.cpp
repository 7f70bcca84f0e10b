#include "output/audit/fleet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "output/content/catalog_forms.hpp"
#include "output/render/escape.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// The numeric columns of the JSON and the CSV summary.
std::array<std::pair<std::string_view, std::optional<double>>, 7> fleet_columns(
    const FleetFigures& figures) {
  const PointFigures& now = figures.now;
  return {{{"sampling_frequency_hz", figures.sampling_frequency},
           {"bandwidth_hz", only_if(now.stable, now.bandwidth)},
           {"overshoot", only_if(now.stable, now.overshoot)},
           {"phase_margin_deg", only_if(now.stable, now.phase_margin)},
           {"gain_margin_db", only_if(now.stable, now.gain_margin)},
           {"stable_omega_e_rad_s", figures.unstable_from},
           {"proposed_bandwidth_hz", figures.proposed_bandwidth}}};
}

Table fleet_table(const Fleet& fleet) {
  Table table{.head = {"File", "Verdict", "Warnings", "Bandwidth", "Overshoot", "Phase margin",
                       "Gain margin", "Stable up to", "Proposed"}};
  for (std::size_t k = 0; k < fleet.rows.size(); ++k) {
    const CatalogRow& row = fleet.rows[k];
    const FleetFigures& figures = fleet.figures[k];
    Table::Row& cells = table.rows.emplace_back(Table::Row{as_utf8(row.stem), "ERROR"});
    if (row.status != CatalogRow::Status::error) {
      cells.back() = figures.verdict == "pass" ? "pass" : uppered(figures.verdict);
      std::ranges::move(figure_row(std::to_string(row.warnings), figures.now, figures.stable_range),
                        std::back_inserter(cells));
      if (figures.proposed_bandwidth) {
        cells.push_back(figures.settings.empty() ? "no change"
                                                 : engineering(*figures.proposed_bandwidth, "Hz"));
      }
    }
    cells.resize(table.head.size(), "-");
  }
  return table;
}

std::string fleet_totals(const Fleet& fleet) {
  const auto unconfirmed = std::ranges::count(fleet.figures, "unconfirmed", &FleetFigures::verdict);
  return catalog_totals(fleet.rows) +
         (unconfirmed == 0 ? "" : fmt::format("; {} of the passes unconfirmed", unconfirmed));
}

Document fleet_document(const Fleet& fleet, std::string_view report_ending) {
  Document document{.title = "Audit of a fleet"};
  document.paragraph(
      "{}. The figures are the nominal motor's at standstill, and the last column is the bandwidth "
      "of the proposed settings; each report states the criteria. {}",
      fleet_totals(fleet), linear_model_caveat);
  add_summary_table(document, fleet_table(fleet), fleet.rows,
                    fmt::format("{}{}", fleet.suffix, report_ending));
  return document;
}

}  // namespace

CatalogRow fleet_row(const AuditReport& report, std::string stem) {
  return {.stem = std::move(stem),
          .name = report.file.name,
          .status = report.passed() ? CatalogRow::Status::pass : CatalogRow::Status::fail,
          .message = fmt::to_string(fmt::join(report.failures, " ")),
          .warnings = static_cast<int>(report.warnings().size())};
}

FleetFigures fleet_figures(const AuditReport& report) {
  const Audit& audit = report.audit;
  const std::optional<double> unstable_from = audit.present.nominal().unstable_from;
  FleetFigures figures{.verdict = report.verdict(),
                       .firmware = audit.drive.firmware->name,
                       .sampling_frequency = audit.drive.sampling_frequency(),
                       .now = audit.present.standstill(),
                       .unstable_from = unstable_from,
                       .stable_range = stable_range_text(audit.drive, unstable_from)};
  if (audit.proposal && audit.proposal->usable()) {
    figures.proposed_bandwidth = audit.proposal->figures.standstill().bandwidth;
    if (audit.proposal->changes())
      figures.settings =
          settings_text(settings_change(audit.drive, audit.proposal->drive).proposed);
  }
  return figures;
}

std::string fleet_text(const Fleet& fleet) {
  return to_text(fleet_table(fleet)) + fleet_totals(fleet) + "\n";
}

std::string fleet_json(const Fleet& fleet) {
  return summary_json(fleet.rows, [&](JsonWriter& out, std::size_t k) {
    const FleetFigures& figures = fleet.figures[k];
    out.text("verdict", figures.verdict, "");
    out.text("firmware", figures.firmware, "");
    for (const auto& [key, value] : fleet_columns(figures)) out.nullable(key, value, "");
    out.text("proposed_settings", figures.settings, "");
  });
}

std::string fleet_csv(const Fleet& fleet) {
  std::string text = "file,name,status,verdict,firmware,";
  for (const auto& column : fleet_columns({})) text += fmt::format("{},", column.first);
  text += "proposed_settings,warnings,message\n";
  for (std::size_t k = 0; k < fleet.rows.size(); ++k) {
    const CatalogRow& row = fleet.rows[k];
    const FleetFigures& figures = fleet.figures[k];
    text += fmt::format("{},{},{},{},{},", csv_field(as_utf8(row.stem)), csv_field(row.name),
                        status_name(row.status), figures.verdict, figures.firmware);
    for (const auto& [key, value] : fleet_columns(figures))
      text += value ? fmt::format("{},", *value) : ",";
    text += fmt::format("{},{},{}\n", csv_field(figures.settings), row.warnings,
                        csv_field(row.message));
  }
  return text;
}

std::string fleet_markdown(const Fleet& fleet) {
  return to_markdown(fleet_document(fleet, ".report.md"));
}

std::string fleet_html(const Fleet& fleet) {
  return to_html(fleet_document(fleet, ".report.html"));
}

}  // namespace pmsm_synth
