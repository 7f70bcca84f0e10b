#include "output/render/document.hpp"

#include <fmt/core.h>

#include <algorithm>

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

constexpr std::string_view style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1, p, li { overflow-wrap: anywhere; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
.table, pre { overflow-x: auto; }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #e2e2e2; }
th { background: #f3f4f6; }
.short { white-space: nowrap; }
.failed { color: #a33c00; font-weight: bold; }
pre { background: #f3f4f6; padding: .7rem; }
figure { margin: 1.2rem 0; }
figcaption { color: #555; }
svg { max-width: 100%; height: auto; }
)";

std::string cell_html(const std::string& text, const std::string& link) {
  // A number should not be parted from its unit.
  std::string_view kind = character_count(text) <= 14 ? R"( class="short")" : "";
  if (text == "FAIL" || text == "ERROR") kind = R"( class="failed")";
  if (link.empty()) return fmt::format("<td{}>{}</td>", kind, xml_text(text));
  return fmt::format(R"(<td{}><a href="{}">{}</a></td>)", kind, url_path(link), xml_text(text));
}

struct HtmlRenderer {
  const std::vector<Plot>& plots;

  std::string operator()(const Heading& block) const {
    return "<h2>" + xml_text(block.text) + "</h2>\n";
  }
  std::string operator()(const Paragraph& block) const {
    return "<p>" + xml_text(block.text) + "</p>\n";
  }

  std::string operator()(const Formula& block) const {
    return "<pre>" + replaced(replaced(block.text, "&", "&amp;"), "<", "&lt;") + "</pre>\n";
  }

  std::string operator()(const Bullets& block) const {
    std::string html = "<ul>\n";
    for (const std::string& item : block.items) html += "<li>" + xml_text(item) + "</li>\n";
    return html + "</ul>\n";
  }

  std::string operator()(const Table& block) const {
    std::string html = "<div class=\"table\"><table>\n<tr>";
    for (const std::string& title : block.head) html += "<th>" + xml_text(title) + "</th>";
    html += "</tr>\n";
    for (std::size_t r = 0; r < block.rows.size(); ++r) {
      html += "<tr>";
      for (std::size_t c = 0; c < block.rows[r].size(); ++c)
        html += cell_html(block.rows[r][c], c == 0 && r < block.links.size() ? block.links[r] : "");
      html += "</tr>\n";
    }
    return html + "</table></div>\n";
  }

  std::string operator()(const Figure& block) const {
    const auto plot = std::ranges::find(plots, block.name, &Plot::name);
    if (plot == plots.end()) return "";
    return fmt::format("<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n", plot->svg,
                       xml_text(plot->caption));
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

std::string to_html(const Document& document, const std::vector<Plot>& plots) {
  std::string html = fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
)",
                                 xml_text(document.title), style);
  for (const auto& block : document.blocks) html += std::visit(HtmlRenderer{plots}, block);
  return html + "</body>\n</html>\n";
}

std::string to_text(Table table, std::string_view indent) {
  std::vector<Table::Row>& rows = table.rows;
  rows.insert(rows.begin(), table.head);
  std::vector<std::size_t> widths(table.head.size());
  for (Table::Row& row : rows) {
    row.front() = printable(row.front());
    for (std::size_t c = 0; c < row.size(); ++c)
      widths[c] = std::max(widths[c], character_count(row[c]));
  }
  std::string text;
  for (const Table::Row& row : rows) {
    text += indent;
    for (std::size_t c = 0; c < row.size(); ++c)
      text += row[c] + std::string(widths[c] - character_count(row[c]) + 2, ' ');
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace pmsm_synth
