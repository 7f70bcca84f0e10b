#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// Labelled lines for a terminal, wrapped at spaces.
struct Screen {
  /// On one line however long it is, so that it can be pasted.
  void command(std::string_view label, std::string_view words);
  /// Nothing if there are no `words`.
  void line(std::string_view label, std::string_view words);
  template <typename First, typename... Rest>
  void line(std::string_view label, fmt::format_string<First, Rest...> format, First&& first,
            Rest&&... rest) {
    line(label, fmt::vformat(format, fmt::make_format_args(first, rest...)));
  }
  /// The label stands before the first of them.
  void lines(std::string_view label, const std::vector<std::string>& items);
  void warnings(const std::vector<std::string>& items);

  std::string text;
  std::size_t width = 100;
};

}  // namespace pmsm_synth
