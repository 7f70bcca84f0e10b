#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What the headings of a log stand for, and what one unit of each column is worth.
namespace pmsm_synth {

enum class LogKey { time, i_d, i_q, i_d_ref, i_q_ref, v_d, v_q, speed, segment, none };

/// The spellings for --column, in the order of the enumerators.
inline constexpr std::array<std::string_view, 9> log_key_names{
    "time", "i_d", "i_q", "i_d_ref", "i_q_ref", "v_d", "v_q", "speed", "segment"};

inline std::string_view name_of(LogKey key) {
  return log_key_names.at(static_cast<std::size_t>(key));
}

struct LogUnit {
  enum class Kind {
    unstated,
    known,
    counts,   ///< of an unknown size
    foreign,  ///< of another quantity, as the volts of a current probe, or not understood
  };

  Kind kind = Kind::unstated;
  double size = 1;  ///< in s, A or V
  std::string text;
};

/// Reads "mA", "[0.01 A]", "Second" or "counts" for a column of `key`.
LogUnit log_unit(std::string_view text, LogKey key);

/// Whether `text` is a unit of any column, as a row of units has it.
bool is_log_unit(std::string_view text);

struct LogColumn {
  /// How sure the heading is. Of two columns for one key, the surer one counts.
  enum class Claim { among_other_words, without_axis, named, by_rule };

  std::string heading;
  LogKey key = LogKey::none;
  Claim claim = Claim::among_other_words;
  LogUnit unit;
};

/// One --column HEADING=KEY. The heading may be the column's number or letter, the key may have a
/// unit, and an empty one leaves the column out.
struct LogRule {
  std::string heading;
  LogKey key = LogKey::none;
  LogUnit unit;

  [[nodiscard]] bool fits(std::string_view text) const;
  [[nodiscard]] bool fits_place(std::size_t column) const;
};

/// Throws InputError.
std::vector<LogRule> read_log_rules(const std::vector<std::string>& settings);

/// What the heading says by itself.
LogColumn read_log_heading(std::string_view heading);

/// `column` as `rule` has it. A rule without a unit leaves the heading's own.
LogColumn under_rule(LogColumn column, const LogRule& rule);

}  // namespace pmsm_synth
