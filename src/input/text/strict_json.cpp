#include "input/text/strict_json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::string_view word_characters =
    "+-.0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// Whether `word` is a number, but not one that a JSON parser takes.
bool needs_quotes(std::string_view word) {
  const bool has_plus = word.starts_with('+');
  if (has_plus) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (word.empty() || end != word.data() + word.size()) return false;
  return has_plus || word.starts_with('.') || word.starts_with("-.") || word.ends_with('.') ||
         error != std::errc{} || !std::isfinite(value);
}

class Scanner {
 public:
  Scanner(std::string_view text, std::string_view origin) : rest_(text), origin_(origin) {}

  StrictJson run() {
    while (!rest_.empty()) {
      if (const std::size_t length = leading_space(rest_)) {
        blank(length);
      } else if (rest_.starts_with("//") || rest_.starts_with('#')) {
        blank(rest_.find('\n'));
      } else if (rest_.starts_with("/*")) {
        const std::size_t end = rest_.find("*/", 2);
        if (end == std::string_view::npos) fail("this comment never ends; close it with */");
        blank(end + 2);
      } else if (rest_.starts_with('"')) {
        copy_string();
      } else if (word_characters.find(rest_.front()) != std::string_view::npos) {
        const std::string_view word = take(rest_.find_first_not_of(word_characters));
        result_.text += needs_quotes(word) ? fmt::format("\"{}\"", word) : std::string(word);
      } else {
        copy_punctuation();
      }
    }
    return std::move(result_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError({fmt::format("{}: line {}: {}", origin_, line_, cause)});
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    line_ += static_cast<int>(std::ranges::count(taken, '\n'));
    return taken;
  }

  void blank(std::size_t length) {
    for (const char c : take(length)) result_.text += c == '\n' ? '\n' : ' ';
  }

  void copy_string() {
    string_line_ = line_;
    std::size_t end = 1;
    while (end < rest_.size() && rest_[end] != '"' && rest_[end] != '\n') {
      end += rest_[end] == '\\' ? 2U : 1U;
    }
    result_.text += replaced(std::string(take(end + 1)), "\t", "\\t");
  }

  void drop_trailing_comma() {
    std::string& text = result_.text;
    const std::size_t comma = text.find_last_not_of(" \n");
    if (comma == std::string::npos || comma == 0 || text[comma] != ',') return;
    const std::size_t before = text.find_last_not_of(" \n", comma - 1);
    if (before != std::string::npos && text[before] != '{' && text[before] != '[')
      text[comma] = ' ';
  }

  void copy_punctuation() {
    const char c = take(1).front();
    if (c == '\0') fail("holds a zero byte; save the file as plain text");
    if (c == ':') result_.key_lines.push_back(string_line_);
    if (c == '}' || c == ']') {
      --depth_;
      drop_trailing_comma();
    }
    if ((c == '{' || c == '[') && ++depth_ > max_nesting) {
      fail(fmt::format("nested more than {} levels deep; a motor file needs 3", max_nesting));
    }
    result_.text += c;
  }

  std::string_view rest_;
  std::string_view origin_;
  StrictJson result_;
  int line_ = 1;
  int string_line_ = 1;
  int depth_ = 0;
};

}  // namespace

StrictJson to_strict_json(std::string_view text, std::string_view origin) {
  const std::string unix_lines = replaced(replaced(std::string(text), "\r\n", "\n"), "\r", "\n");
  return Scanner(unix_lines, origin).run();
}

}  // namespace pmsm_synth
