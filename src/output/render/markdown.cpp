#include <fmt/core.h>

#include <algorithm>

#include "output/render/document.hpp"
#include "output/render/escape.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// Pads the columns, so that the table reads well unrendered too.
std::string table_text(const Table& table) {
  constexpr std::size_t widest_padding = 60;
  std::vector<Table::Row> rows{table.head};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.head.size(), 3);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    for (std::size_t c = 0; c < widths.size(); ++c) {
      std::string& cell = rows[r][c];
      cell = markdown_text(cell);
      if (c == 0 && r > 0 && r <= table.links.size() && !table.links[r - 1].empty())
        cell = fmt::format("[{}]({})", cell, url_path(table.links[r - 1]));
      widths[c] = std::max(widths[c], std::min(character_count(cell), widest_padding));
    }
  }
  Table::Row rule;
  for (const std::size_t width : widths) rule.emplace_back(width, '-');
  rows.insert(rows.begin() + 1, rule);

  std::string text;
  for (const Table::Row& row : rows) {
    for (std::size_t c = 0; c < widths.size(); ++c) {
      text += "| " + row[c] +
              std::string(widths[c] - std::min(character_count(row[c]), widths[c]) + 1, ' ');
    }
    text += "|\n";
  }
  return text;
}

struct MarkdownRenderer {
  const std::vector<Plot>& plots;
  std::string_view stem;

  std::string operator()(const Heading& block) const {
    return "## " + markdown_text(block.text) + "\n";
  }
  std::string operator()(const Paragraph& block) const { return markdown_text(block.text) + "\n"; }
  std::string operator()(const Table& block) const { return table_text(block); }
  std::string operator()(const Formula& block) const {
    return "```text\n" + block.text + "\n```\n";
  }

  std::string operator()(const Bullets& block) const {
    std::string text;
    for (const std::string& item : block.items) text += "- " + markdown_text(item) + "\n";
    return text;
  }

  std::string operator()(const Figure& block) const {
    const auto plot = std::ranges::find(plots, block.name, &Plot::name);
    if (plot == plots.end()) return "";
    return fmt::format("![{}]({}.{}.svg)\n", markdown_text(plot->caption), url_path(stem),
                       plot->name);
  }
};

}  // namespace

std::string to_markdown(const Document& document, const std::vector<Plot>& plots,
                        std::string_view stem) {
  std::string text = "# " + markdown_text(document.title) + "\n";
  for (const auto& block : document.blocks) {
    const std::string part = std::visit(MarkdownRenderer{plots, stem}, block);
    if (!part.empty()) text += "\n" + part;
  }
  return text;
}

}  // namespace pmsm_synth
