#pragma once

#include <string>
#include <string_view>

// Keeps UTF-8 text as text in each output language.
namespace pmsm_synth {

/// For one line of Markdown, in a paragraph, a heading or a table's cell.
std::string markdown_text(std::string_view text);

/// For XML, HTML and SVG, between tags or in a quoted attribute.
std::string xml_text(std::string_view text);

/// A C string literal in plain ASCII, with no trigraph and nothing that looks like a comment.
std::string c_string(std::string_view text);

/// A CSV field. One that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_field(std::string_view text);

/// A relative path as the target of a link.
std::string url_path(std::string_view path);

}  // namespace pmsm_synth
