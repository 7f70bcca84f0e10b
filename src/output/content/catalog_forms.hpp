#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"
#include "pmsm_synth/output/catalog.hpp"

// What the summaries of designs and of audits share.
namespace pmsm_synth {

/// "pass", "fail" or "error".
std::string_view status_name(CatalogRow::Status status);

/// The totals and one line for each row, whose own keys `describe` writes, given the row's index.
std::string summary_json(const Catalog& catalog,
                         const std::function<void(JsonWriter&, std::size_t)>& describe);

/// Adds `table`, whose rows are those of `catalog`, with links to the reports. Then it lists what
/// does not pass.
void add_summary_table(Document& document, Table table, const Catalog& catalog,
                       std::string_view report_ending);

}  // namespace pmsm_synth
