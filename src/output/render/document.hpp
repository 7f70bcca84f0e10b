#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "input/text/words.hpp"
#include "pmsm_synth/output/report.hpp"

// A document's content, apart from its markup. All strings are plain text; the renderers escape
// them.
namespace pmsm_synth {

/// `text` between `start` and `end`; nothing if there is no `text`.
inline std::string framed(const char* start, const std::string& text, const char* end = "") {
  return text.empty() ? "" : start + text + end;
}

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

struct Bullets {
  std::vector<std::string> items;
};

struct Table {
  using Row = std::vector<std::string>;

  Row head;
  std::vector<Row> rows;
  std::vector<std::string> links;  ///< if any, a path for the first cell of each row; may be empty

  void add(Row row) { rows.push_back(std::move(row)); }
};

/// Lines that are set as they are. They never hold a user's text.
struct Formula {
  std::string text;
};

/// The place of the plot of this name, if there is one.
struct Figure {
  std::string name;
};

struct Document {
  std::string title;
  /// A deque, so that a reference to a table outlasts the blocks that follow it.
  std::deque<std::variant<Heading, Paragraph, Bullets, Table, Formula, Figure>> blocks;

  void heading(std::string text) { blocks.emplace_back(Heading{std::move(text)}); }
  void formula(std::string text) { blocks.emplace_back(Formula{std::move(text)}); }
  void figure(std::string name) { blocks.emplace_back(Figure{std::move(name)}); }

  /// Nothing if there is no `text`.
  void paragraph(std::string text) {
    if (!text.empty()) blocks.emplace_back(Paragraph{std::move(text)});
  }
  template <typename First, typename... Rest>
  void paragraph(fmt::format_string<First, Rest...> format, First&& first, Rest&&... rest) {
    paragraph(fmt::vformat(format, fmt::make_format_args(first, rest...)));
  }
  void bullets(Sentences items) { blocks.emplace_back(Bullets{std::move(items)}); }
  /// The document's own table, which can still take rows.
  Table& table(Table table) { return std::get<Table>(blocks.emplace_back(std::move(table))); }

  /// Bullets under a heading of their own; nothing if there are no `items`.
  void list(std::string name, std::vector<std::string> items) {
    if (items.empty()) return;
    heading(std::move(name));
    bullets(std::move(items));
  }
};

/// Plots are linked as files called `stem`.NAME.svg.
std::string to_markdown(const Document& document, const std::vector<Plot>& plots = {},
                        std::string_view stem = {});

/// One page with the plots inline, which loads nothing and runs nothing.
std::string to_html(const Document& document, const std::vector<Plot>& plots = {});

/// The table in aligned columns for a terminal, with `indent` before each line.
std::string to_text(Table table, std::string_view indent = {});

}  // namespace pmsm_synth
