#include "pmsm_synth/output/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/catalog_forms.hpp"
#include "output/content/phrases.hpp"
#include "output/render/escape.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Status = CatalogRow::Status;

std::ptrdiff_t count(const Catalog& catalog, Status status) {
  return std::ranges::count(catalog, status, &CatalogRow::status);
}

/// The columns of field weakening are there only if a motor has it.
bool has_weakening(const Catalog& catalog) {
  return std::ranges::any_of(catalog,
                             [](const CatalogRow& row) { return row.top_torque.has_value(); });
}

using Figures = std::vector<std::pair<std::string_view, std::optional<double>>>;

/// The numeric columns of the JSON and the CSV summary.
Figures figures_of(const CatalogRow& row, bool weakening) {
  Figures figures{{"sampling_frequency_hz", row.sampling_frequency},
                  {"loop_gain", row.loop_gain},
                  {"bandwidth_hz", row.bandwidth},
                  {"dc_link_v", row.dc_link},
                  {"pwm_frequency_hz", row.pwm_frequency},
                  {"joint_required_bandwidth_hz", row.joint_bandwidth},
                  {"conventional_plain_minimum_hz", row.conventional_frequency[0]},
                  {"conventional_plain_dc_link_v", row.conventional_dc_link[0]},
                  {"conventional_angle_advance_minimum_hz", row.conventional_frequency[1]},
                  {"conventional_angle_advance_dc_link_v", row.conventional_dc_link[1]},
                  {"conventional_complex_vector_minimum_hz", row.conventional_frequency[2]},
                  {"conventional_complex_vector_dc_link_v", row.conventional_dc_link[2]}};
  if (weakening)
    figures.insert(figures.end(),
                   {{"base_speed_rad_s", row.base_speed}, {"top_torque_nm", row.top_torque}});
  return figures;
}

/// In the CSV summary, the figures from this one on stand last, so that no column ever moves.
constexpr std::size_t figures_before_message = 10;

std::string shown(const std::optional<double>& value, std::string_view unit) {
  return value ? engineering(*value, unit) : "-";
}

Table::Row table_row(const CatalogRow& row) {
  std::string_view set_by = "-";
  for (int k = 0; k <= static_cast<int>(BoundKind::verification); ++k) {
    if (name_of(static_cast<BoundKind>(k)) == row.binding)
      set_by = bound_label(static_cast<BoundKind>(k));
  }
  return {as_utf8(row.stem),
          row.status == Status::pass ? "pass" : uppered(status_name(row.status)),
          shown(row.bandwidth, "Hz"),
          row.sampling_frequency ? precise(*row.sampling_frequency, "Hz") : "-",
          std::string(set_by),
          shown(row.pwm_frequency, "Hz"),
          row.dc_link ? least_link_text(*row.dc_link) : "-"};
}

/// What the screen and the documents both show.
Table main_table(const Catalog& catalog) {
  Table table{.head = {"File", "Status", "Bandwidth", "Sampling", "Set by", "PWM", "DC link"}};
  std::ranges::transform(catalog, std::back_inserter(table.rows), table_row);
  if (!has_weakening(catalog)) return table;
  table.head.emplace_back("At top speed");
  for (std::size_t k = 0; k < catalog.size(); ++k)
    table.rows[k].push_back(shown(catalog[k].top_torque, "N·m"));
  return table;
}

Document catalog_document(const Catalog& catalog, std::string_view report_ending) {
  Document document{.title = "Motor catalog"};
  document.paragraph(
      catalog_totals(catalog) +
      ". \"Set by\" is what keeps the sampling frequency from being lower. The last three columns "
      "give the sampling frequency and the DC link that a conventional PI controller would need; "
      "each report states the criteria. All results are simulated.");
  Table table = main_table(catalog);
  table.head.insert(table.head.begin() + 1, "Motor");
  table.head.insert(table.head.end(),
                    {"Joint needs", "Plain PI", "Angle advance", "Complex vector"});
  auto next = table.rows.begin();
  for (const CatalogRow& row : catalog) {
    Table::Row& cells = *next++;
    cells.insert(cells.begin() + 1, row.name);
    cells.push_back(shown(row.joint_bandwidth, "Hz"));
    for (std::size_t k = 0; k < variants.size(); ++k) {
      const std::optional<double> needed = row.conventional_frequency.at(k);
      const char* none = row.sampling_frequency ? "never passes" : "-";
      cells.push_back(
          needed ? shown(needed, "Hz") + ", " + shown(row.conventional_dc_link.at(k), "V") : none);
    }
  }
  add_summary_table(document, std::move(table), catalog, report_ending);
  return document;
}

constexpr std::string_view json_opening = "{\n  \"generator\": \"pmsm-synth batch\",\n";

}  // namespace

std::string_view status_name(Status status) {
  static constexpr std::array names{"pass", "fail", "error"};
  return names.at(static_cast<std::size_t>(status));
}

void add_summary_table(Document& document, Table table, const Catalog& catalog,
                       std::string_view report_ending) {
  std::vector<std::string> problems;
  for (const CatalogRow& row : catalog) {
    table.links.push_back(row.status == Status::error ? "" : row.stem + std::string(report_ending));
    if (!row.message.empty()) add_to(problems, "In {}: {}", as_utf8(row.stem), row.message);
  }
  document.table(std::move(table));
  document.list("What does not pass", std::move(problems));
}

CatalogRow catalog_row(const Report& report, std::string stem) {
  const Design& design = report.design();
  CatalogRow row{.stem = std::move(stem),
                 .name = report.name,
                 .status = report.passed() ? Status::pass : Status::fail,
                 .message = fmt::to_string(fmt::join(report.failures, " ")),
                 .warnings = static_cast<int>(report.warnings.size()),
                 .binding = std::string(name_of(binding_bound(design.bounds).kind)),
                 .sampling_frequency = design.sampling_frequency(),
                 .loop_gain = design.gains.K,
                 .bandwidth = design.gains.bandwidth,
                 .pwm_frequency = design.timing.pwm_frequency,
                 .joint_bandwidth = design.joint_bandwidth};
  if (std::isfinite(design.dc_link)) row.dc_link = design.dc_link;
  if (const std::optional<Weakening>& weakening = report.evaluation.weakening) {
    row.base_speed = weakening->base_speed;
    row.top_torque = weakening->points.back().torque;
  }
  for (std::size_t k = 0; k < variants.size(); ++k) {
    row.conventional_frequency.at(k) = report.evaluation.conventional.at(k).minimum_frequency;
    row.conventional_dc_link.at(k) = report.evaluation.conventional.at(k).dc_link;
  }
  return row;
}

std::string catalog_totals(const Catalog& catalog) {
  return fmt::format("{} motor{}: {} pass, {} fail, {} in error", catalog.size(),
                     catalog.size() == 1 ? "" : "s", count(catalog, Status::pass),
                     count(catalog, Status::fail), count(catalog, Status::error));
}

std::string catalog_text(const Catalog& catalog) {
  return to_text(main_table(catalog)) + catalog_totals(catalog) + "\n";
}

std::string summary_json(const Catalog& catalog,
                         const std::function<void(JsonWriter&, std::size_t)>& describe) {
  // Row by row, so that no tree of the whole catalog is ever held.
  std::string text = fmt::format(
      "{}  \"schema_version\": 1,\n  \"passed\": {},\n  \"failed\": {},\n  \"errors\": {},\n  "
      "\"motors\": [",
      json_opening, count(catalog, Status::pass), count(catalog, Status::fail),
      count(catalog, Status::error));
  for (std::size_t k = 0; k < catalog.size(); ++k) {
    const CatalogRow& row = catalog[k];
    const auto fill = [&](JsonWriter& out) {
      out.text("file", as_utf8(row.stem), "");
      out.text("name", row.name, "");
      out.text("status", status_name(row.status), "");
      describe(out, k);
      out.integer("warnings", row.warnings, "");
      out.text("message", row.message, "");
    };
    text += (k == 0 ? "\n    " : ",\n    ") + trimmed(JsonWriter::document(fill, -1));
  }
  return text + "\n  ]\n}\n";
}

std::string catalog_json(const Catalog& catalog) {
  const bool weakening = has_weakening(catalog);
  return summary_json(catalog, [&](JsonWriter& out, std::size_t k) {
    out.text("binding", catalog[k].binding, "");
    for (const auto& [key, value] : figures_of(catalog[k], weakening)) out.nullable(key, value, "");
  });
}

bool is_catalog_json(std::string_view start) {
  return replaced(std::string(start), "\r", "").starts_with(json_opening);
}

std::string catalog_csv(const Catalog& catalog) {
  const auto line = [](std::vector<std::string> figures, const std::string& first,
                       const std::string& remarks) {
    figures.insert(figures.begin() + figures_before_message, remarks);
    return fmt::format("{},{}\n", first, fmt::join(figures, ","));
  };
  const bool weakening = has_weakening(catalog);
  std::vector<std::string> cells;
  for (const auto& figure : figures_of({}, weakening)) cells.emplace_back(figure.first);
  std::string text = line(cells, "file,name,status,binding", "warnings,message");
  for (const CatalogRow& row : catalog) {
    std::ranges::transform(figures_of(row, weakening), cells.begin(), [](const auto& figure) {
      return figure.second ? fmt::to_string(*figure.second) : "";
    });
    text += line(cells,
                 fmt::format("{},{},{},{}", csv_field(as_utf8(row.stem)), csv_field(row.name),
                             status_name(row.status), row.binding),
                 fmt::format("{},{}", row.warnings, csv_field(row.message)));
  }
  return text;
}

std::string catalog_markdown(const Catalog& catalog) {
  return to_markdown(catalog_document(catalog, ".report.md"));
}

std::string catalog_html(const Catalog& catalog) {
  return to_html(catalog_document(catalog, ".report.html"));
}

std::string catalog_junit(const Catalog& catalog) {
  const std::string totals =
      fmt::format(R"(name="pmsm-synth" tests="{}" failures="{}" errors="{}")", catalog.size(),
                  count(catalog, Status::fail), count(catalog, Status::error));
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n", totals);
  for (const CatalogRow& row : catalog) {
    xml += fmt::format(R"(    <testcase classname="{}" name="{}")", xml_text(as_utf8(row.stem)),
                       xml_text(row.name.empty() ? as_utf8(row.stem) : row.name));
    xml +=
        row.status == Status::pass
            ? "/>\n"
            : fmt::format("><{0} message=\"{1}\">{1}</{0}></testcase>\n",
                          row.status == Status::fail ? "failure" : "error", xml_text(row.message));
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace pmsm_synth
