#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <vector>

// What the readers and the reports do with text, besides the helpers that are public.
namespace pmsm_synth {

using Sentences = std::vector<std::string>;

template <typename... Args>
void add_to(Sentences& list, fmt::format_string<Args...> format, Args&&... args) {
  list.push_back(fmt::format(format, std::forward<Args>(args)...));
}

/// The wide encoding that the first bytes show, or null. A file starts with an ASCII character, so
/// the zero bytes tell even without a byte-order mark.
const char* wide_encoding(std::string_view bytes);

/// Whether `bytes` start as a spreadsheet's own format does, or a zip archive.
bool is_workbook(std::string_view bytes);

/// A value as copied from a datasheet, in one spelling for each sign: ASCII for dashes, spaces and
/// full-width letters, "^-4" for superscripts, and "±", "°" and "·" for their look-alikes.
std::string plain_typography(std::string_view text);

/// Whether `part`, a character or a text, occurs in `text`.
template <typename Part>
bool contains(std::string_view text, const Part& part) {
  return text.find(part) != std::string_view::npos;
}

/// Whether `word` is one of those in `list`, which has a space between them.
bool is_among(std::string_view word, std::string_view list);

/// The parts of `text` between any of `separators`. One at the very end starts no further part.
std::vector<std::string_view> parts_of(std::string_view text, std::string_view separators);

}  // namespace pmsm_synth
