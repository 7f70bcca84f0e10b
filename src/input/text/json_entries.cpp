#include "input/text/json_entries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

using Json = nlohmann::ordered_json;
using Type = RawValue::Type;

/// Text made ready for a strict JSON parser, with every line still where it was.
struct StrictJson {
  std::string text;
  std::vector<int> key_lines;  ///< the line of each key, in order
};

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
    while (end < rest_.size() && rest_[end] != '"' && rest_[end] != '\n')
      end += rest_[end] == '\\' ? 2U : 1U;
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
    if ((c == '{' || c == '[') && ++depth_ > max_nesting)
      fail(fmt::format("nested more than {} levels deep; a motor file needs 3", max_nesting));
    result_.text += c;
  }

  std::string_view rest_;
  std::string_view origin_;
  StrictJson result_;
  int line_ = 1;
  int string_line_ = 1;
  int depth_ = 0;
};

/// Blanks out comments (//, /* */ and #), trailing commas and unusual spaces. Numbers that JSON
/// lacks, such as NaN or 1e999, are put in quotes, so that the fault is reported under its key with
/// all the others.
/// Throws InputError for an open comment and for nesting beyond 32 levels.
StrictJson to_strict_json(std::string_view text, std::string_view origin) {
  const std::string unix_lines = replaced(replaced(std::string(text), "\r\n", "\n"), "\r", "\n");
  return Scanner(unix_lines, origin).run();
}

/// What is likely wrong with the JSON at `position`, where the parser stopped.
std::string diagnosis(std::string_view text, std::size_t position, std::string_view complaint) {
  const std::string before = trimmed(text.substr(0, position));
  const std::string_view here = text.substr(position);
  if (trimmed(text).empty()) return "the file is empty; \"pmsm-synth init\" writes a starter file";
  if (here.empty()) return "the file ends too soon; close every \", [ and {";
  if (before.ends_with(',') && (here.starts_with('}') || here.starts_with(']')))
    return "a comma stands before this closing bracket; remove it";
  if (here.starts_with('\'') || here.starts_with("“") || here.starts_with("„"))
    return "these quotes are not JSON's; use straight double quotes";
  if (here.starts_with("```")) return "this is a Markdown code fence; remove the lines with ```";
  if (contains(complaint, "control character"))
    return "a text runs past the end of its line; close its quotes";
  if (contains(complaint, "invalid string"))
    return "a text holds a bad escape; write a backslash as \\\\, and save the file as UTF-8";
  if (contains(complaint, "; expected end of input"))
    return "more follows the closing bracket; keep one motor to a file";
  if (contains(complaint, "; expected string literal"))
    return "a key in double quotes is expected; a number with a decimal comma needs quotes too";
  if (contains(complaint, "; expected ':'")) return "a key needs a colon after it";
  if (contains(complaint, "; expected '}'") || contains(complaint, "; expected ']'")) {
    return "a comma or closing bracket is missing here or just before; a value with a unit needs "
           "quotes";
  }
  return "a value is expected; put text and values with units in double quotes";
}

/// Collects the entries from the parser's events.
class Collector final : public Json::json_sax_t {
 public:
  Collector(const StrictJson& json, std::string_view origin, bool flat)
      : json_(json), origin_(origin), flat_(flat) {}

  bool null() override { return add(Type::null, "null"); }
  bool boolean(bool value) override { return add(Type::boolean, value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override {
    return add(Type::number, std::to_string(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return add(Type::number, std::to_string(value));
  }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return add(Type::number, text);
  }
  bool string(string_t& text) override { return add(Type::string, text); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Type::object, "{…}"); }
  bool start_array(std::size_t /*size*/) override { return open(Type::list, "[…]"); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& key) override {
    const int line = keys_ < json_.key_lines.size() ? json_.key_lines[keys_] : 0;
    ++keys_;
    if (flat_) return add_leaf(key, line);
    if (depth_ > 2) return true;
    if (depth_ == 1) section_ = key.empty() ? "\"\"" : key.substr(0, 200);
    entries.push_back({.section = depth_ == 1 ? "" : section_, .key = key, .line = line});
    entry_depth_ = depth_;
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view text = json_.text;
    const std::size_t at = std::min(std::max<std::size_t>(position, 1) - 1, text.size());
    throw InputError({fmt::format("{}: line {}: broken JSON: {}", origin_,
                                  1 + std::ranges::count(text.substr(0, at), '\n'),
                                  diagnosis(text, at, error.what()))});
  }

  std::vector<Entry> entries;

 private:
  bool add_leaf(const std::string& key, int line) {
    // A list has no key of its own, so what is inside it has none either.
    if (path_.size() + 1 < depth_) return true;
    path_.resize(depth_ - 1);
    // Long keys are cut, or each of many values could repeat one.
    path_.push_back((path_.empty() ? key : path_.back() + "." + key).substr(0, 200));
    entries.push_back({.key = path_.back(), .line = line});
    entry_depth_ = depth_;
    return true;
  }

  bool add(Type type, const std::string& text) {
    if (depth_ == 0) {
      if (type == Type::object) return true;
      throw InputError({fmt::format(
          "{}: line 1: this is not a JSON object; a motor file holds one motor between {{ and }}",
          origin_)});
    }
    RawValue& value = entries.back().value;
    if (depth_ == entry_depth_) {
      value = {.type = type, .text = text};
    } else if (depth_ == entry_depth_ + 1 && value.type == Type::list) {
      value.items.push_back(type == Type::number || type == Type::string ? text : "");
    }
    return true;
  }

  bool open(Type type, const std::string& text) {
    add(type, text);
    ++depth_;
    return true;
  }

  bool close() {
    --depth_;
    return true;
  }

  const StrictJson& json_;
  std::string_view origin_;
  bool flat_;
  std::vector<std::string> path_;  ///< if `flat_`, the dotted key at each depth
  std::size_t depth_ = 0;
  std::string section_;
  std::size_t entry_depth_ = 0;
  std::size_t keys_ = 0;
};

std::vector<Entry> collect_entries(const Source& file, bool flat) {
  if (file.bytes.size() > max_file_bytes)
    throw InputError({file.origin + ": the file is larger than 1 MiB; is it really a motor file?"});
  const std::optional<std::string> text = decode_text(file.bytes);
  if (!text)
    throw InputError({file.origin + ": this is not readable text; save the file as UTF-8"});
  const StrictJson json = to_strict_json(*text, file.origin);
  Collector collector(json, file.origin, flat);
  Json::sax_parse(json.text, &collector);
  return std::move(collector.entries);
}

}  // namespace

std::vector<Entry> read_entries(const Source& file) { return collect_entries(file, false); }

std::vector<Entry> read_leaves(const Source& file) {
  std::vector<Entry> entries = collect_entries(file, true);
  std::erase_if(entries, [](const Entry& entry) { return entry.value.type == Type::object; });
  return entries;
}

RawValue read_setting(std::string_view text) {
  const std::string value = trimmed(text);
  if (value == "null" || value.starts_with('[') || value.starts_with('"')) {
    try {
      const std::vector<Entry> entries = read_entries({.bytes = "{\"\":" + value + "}"});
      if (entries.size() == 1) return entries.front().value;
    } catch (const InputError&) {
      return {.type = Type::string, .text = value};
    }
  }
  return {.type = Type::string, .text = value};
}

}  // namespace pmsm_synth
