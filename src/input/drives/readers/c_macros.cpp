#include "input/drives/readers/c_macros.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/drives/readers/c_expression.hpp"
#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

/// The most tokens that all expansions together may pass through.
constexpr std::size_t most_expanded = 200'000;

/// A line as the compiler sees it: continued over backslashes, with a space for each comment.
struct CLine {
  int number = 0;
  std::string text;
};

/// The length of the comment or the quoted text at the start of `rest`; 0 if there is none.
std::size_t enclosed_length(std::string_view rest) {
  if (rest.starts_with("/*")) return std::min(rest.find("*/", 2), rest.size() - 2) + 2;
  const bool is_comment = rest.starts_with("//");
  if (!is_comment && rest[0] != '"') return 0;
  std::size_t end = 1;
  while (end < rest.size() && rest[end] != '\n' && (is_comment || rest[end] != '"'))
    end += rest[end] == '\\' && (!is_comment || rest.substr(end).starts_with("\\\n")) ? 2U : 1U;
  return std::min(end < rest.size() && rest[end] == '"' ? end + 1 : end, rest.size());
}

std::vector<CLine> c_lines(std::string_view text) {
  const std::string unix_lines = replaced(replaced(std::string(text), "\r\n", "\n"), "\r", "\n");
  std::vector<CLine> lines{{.number = 1}};
  int number = 1;
  for (std::string_view rest = unix_lines; !rest.empty();) {
    std::size_t length = enclosed_length(rest);
    const std::size_t after = rest[0] == '\\' ? rest.find_first_not_of(" \t", 1) : rest.size();
    if (length > 0) {
      lines.back().text += rest[0] == '"' ? "\"\"" : " ";
    } else if (after < rest.size() && rest[after] == '\n') {
      length = after + 1;
    } else if (length = 1; rest[0] != '\n') {
      lines.back().text += rest[0];
    } else if (trimmed(lines.back().text).empty()) {
      lines.back() = {.number = number + 1};
    } else {
      lines.push_back({.number = number + 1});
    }
    number += static_cast<int>(std::ranges::count(rest.substr(0, length), '\n'));
    rest.remove_prefix(length);
  }
  return lines;
}

/// The name at the start of `text`, and what follows it.
std::pair<std::string, std::string> split_name(std::string_view text) {
  const std::string rest = trimmed(text);
  const auto end =
      std::ranges::find_if(rest, [](char c) { return !is_alphanumeric(c) && c != '_'; });
  return {{rest.begin(), end}, {end, rest.end()}};
}

/// Both are empty for a line of code.
std::pair<std::string, std::string> directive_of(const CLine& line) {
  const std::string text = trimmed(line.text);
  return text.starts_with('#') ? split_name(text.substr(1)) : std::pair<std::string, std::string>{};
}

}  // namespace

bool is_c_header(std::string_view text) {
  if (!contains(text, "define") && !contains(text, "#include") && !contains(text, "#pragma"))
    return false;
  bool found = false;
  bool has_code = false;
  for (const CLine& line : c_lines(text)) {
    const std::string start = trimmed(line.text).substr(0, 9);
    if (!has_code && start.starts_with('{')) return false;
    has_code = has_code || (!start.empty() && !start.starts_with('#'));
    const auto [directive, rest] = directive_of(line);
    const std::string name = split_name(rest).first;
    // A table may open with "# define the motors".
    found = found || (directive == "define" && name != lowered(name)) ||
            (directive == "include" && (contains(rest, '<') || contains(rest, '"'))) ||
            (directive == "pragma" && name == "once");
  }
  return found;
}

void CMacros::read(std::string_view text, const std::string& origin) {
  ++texts_;
  for (const CLine& line : c_lines(text)) {
    const auto [directive, rest] = directive_of(line);
    const auto where = [&] { return fmt::format("{}: line {}", origin, line.number); };
    try {
      if (directive == "define") {
        define(rest, where());
      } else if (directive == "undef" && (conditions_.empty() || conditions_.back().active)) {
        macros_.erase(split_name(rest).first);
      } else if (!directive.empty() && is_among(directive, "if ifdef ifndef elif else endif")) {
        branch(directive, rest);
      }
    } catch (const ValueError& error) {
      throw InputError({fmt::format("{}: #{} {}", where(), directive, error.what())});
    }
  }
  if (!conditions_.empty())
    throw InputError({origin + ": an #if has no #endif, so the file may be cut short"});
}

void CMacros::define(std::string_view rest, const std::string& place) {
  const auto [name, body] = split_name(rest);
  // A macro with parameters is no constant.
  if (!is_c_name(name) || body.starts_with('(')) return;
  const auto skipping = std::ranges::find(conditions_, false, &Condition::active);
  if (skipping != conditions_.end()) {
    if (!skipping->unknown.empty()) rivals_.emplace(name, Rival{c_tokens(body), skipping->unknown});
    return;
  }
  const auto earlier = macros_.find(name);
  if (earlier == macros_.end() || earlier->second.text == texts_)
    macros_[name] = {c_tokens(body), place, texts_};
}

void CMacros::branch(std::string_view directive, std::string_view rest) {
  if (directive.starts_with("if")) {
    if (conditions_.size() >= max_nesting)
      throw ValueError(fmt::format("is nested more than {} levels deep", max_nesting));
    conditions_.push_back({.taken = !conditions_.empty() && !conditions_.back().active});
  }
  if (conditions_.empty()) throw ValueError("has no #if before it");
  if (directive == "endif") return conditions_.pop_back();
  Condition& condition = conditions_.back();
  condition.active =
      !condition.taken && (directive == "else" || holds(directive, rest, condition.unknown));
  condition.taken = condition.taken || condition.active;
}

bool CMacros::holds(std::string_view directive, std::string_view rest, std::string& unknown) const {
  const auto defined = [&](const std::string& name) {
    if (!has(name)) unknown = name;
    return has(name);
  };
  if (directive.ends_with("def")) return defined(split_name(rest).first) == (directive == "ifdef");
  const std::vector<std::string> written = c_tokens(rest);
  std::vector<std::string> tokens;
  bool asks = false;
  for (const std::string& token : written) {
    if (token == "defined") {
      asks = true;
    } else if (asks && is_c_name(token)) {
      tokens.emplace_back(defined(token) ? "1" : "0");
      asks = false;
    } else {
      expand(token, 0, tokens);
    }
  }
  for (std::string& token : tokens) {
    if (!is_c_name(token) || token == "LOG2") continue;
    unknown = token;
    token = "0";
  }
  try {
    return evaluate_c(tokens) != 0;
  } catch (const ValueError&) {
    // It takes a header that is not read here, and most such conditions bear on nothing of ours.
    if (unknown.empty()) unknown = trimmed(rest);
    return false;
  }
}

void CMacros::expand(const std::string& token, int depth, std::vector<std::string>& out) const {
  if (++work_ > most_expanded)
    throw ValueError(fmt::format("expands to more than {} tokens", most_expanded));
  const auto found = macros_.find(token);
  if (found == macros_.end()) return out.push_back(token);
  // C leaves a macro inside itself as a name.
  if (found->second.tokens == std::vector{token}) return out.push_back(token);
  if (depth >= max_nesting) {
    throw ValueError(fmt::format("refers to itself, or through more than {} macros", max_nesting));
  }
  for (const std::string& part : found->second.tokens) expand(part, depth + 1, out);
}

std::vector<std::string> CMacros::expanded(std::string_view name) const {
  std::vector<std::string> tokens;
  try {
    expand(std::string(name), 0, tokens);
  } catch (const ValueError& error) {
    refuse(name, error.what());
  }
  note_rivals(name, 0);
  return tokens;
}

void CMacros::note_rivals(std::string_view name, int depth) const {
  const auto found = macros_.find(name);
  if (found == macros_.end() || depth >= max_nesting || ++work_ > most_expanded) return;
  for (auto [rival, end] = rivals_.equal_range(name); rival != end; ++rival) {
    if (rival->second.tokens == found->second.tokens) continue;
    const std::string doubt = fmt::format(
        "{} has another value under a condition on {}, which these headers do not define. It was "
        "taken as not defined.",
        name, quoted_excerpt(rival->second.unknown));
    if (std::ranges::count(doubts_, doubt) == 0) doubts_.push_back(doubt);
    break;
  }
  for (const std::string& part : found->second.tokens) {
    if (part != name) note_rivals(part, depth + 1);
  }
}

void CMacros::refuse(std::string_view name, std::string_view cause) const {
  throw InputError(
      {fmt::format("{}: {}: {}; write a number, or an expression of numbers and macros",
                   place(name), name, cause)});
}

std::vector<std::string> CMacros::names() const {
  std::vector<std::string> all(macros_.size());
  std::ranges::transform(macros_, all.begin(), [](const auto& entry) { return entry.first; });
  return all;
}

std::string CMacros::text(std::string_view name) const {
  return has(name) ? fmt::to_string(fmt::join(expanded(name), " ")) : "";
}

std::optional<double> CMacros::number(std::string_view name) const {
  if (!has(name)) return std::nullopt;
  const std::vector<std::string> tokens = expanded(name);
  try {
    return evaluate_c(tokens);
  } catch (const ValueError& error) {
    refuse(name, error.what());
  }
}

const std::string& CMacros::place(std::string_view name) const {
  return macros_.find(name)->second.place;
}

}  // namespace pmsm_synth
