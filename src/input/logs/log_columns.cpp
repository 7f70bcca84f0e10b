#include "input/logs/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "input/tables/csv_columns.hpp"
#include "input/tables/csv_headings.hpp"
#include "input/tables/csv_records.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// What the words of a heading say, as bits.
namespace says {
constexpr unsigned d = 1U << 0U;
constexpr unsigned q = 1U << 1U;
constexpr unsigned current = 1U << 2U;
constexpr unsigned voltage = 1U << 3U;
constexpr unsigned wanted = 1U << 4U;
constexpr unsigned measured = 1U << 5U;
constexpr unsigned other_signal = 1U << 6U;  ///< derived from a current or a voltage, or a setting
constexpr unsigned unknown = 1U << 7U;
}  // namespace says

constexpr std::array<std::pair<unsigned, std::string_view>, 10> log_vocabulary{{
    {says::other_signal,
     "err error integral integrator int sum kp ki gain max min lim limit ff bus dc link battery "
     "supply phase alpha beta peak rms rated nominal stall offset noise"},
    {says::current | says::d, "pidflux"},
    {says::current | says::q, "pidtorque"},
    {says::current, "current curr cur iqd idq is i"},
    {says::voltage, "voltage volt vqd vdq udq vs us v u"},
    {says::wanted,
     "reference ref setpoint set sp target tgt commanded command cmd demand desired des requested "
     "request req soll *"},
    {says::measured, "measured measure meas actual act feedback fbk fdb fb sensed ist"},
    {0, "axis motor foc filtered filter filt raw output out applied limited value"},
    {says::d, "d"},
    {says::q, "q"},
}};

/// What `word` says if it is made of known ones alone, as "iqref" is.
std::optional<unsigned> meaning_of_word(std::string_view word) {
  constexpr std::size_t longest_word = 24;
  if (word.empty()) return 0;
  if (word.size() > longest_word) return std::nullopt;
  static const auto known_words = [] {
    std::vector<std::pair<unsigned, std::string_view>> all;
    for (const auto& [meaning, list] : log_vocabulary) {
      for (const std::string_view known : words_of(list)) all.emplace_back(meaning, known);
    }
    return all;
  }();
  for (const auto& [meaning, known] : known_words) {
    if (known.front() != word.front() || !word.starts_with(known)) continue;
    if (const std::optional<unsigned> rest = meaning_of_word(word.substr(known.size())))
      return meaning | *rest;
  }
  return std::nullopt;
}

unsigned meaning_of_name(const std::string& name) {
  std::string spaced = replaced(replaced(lowered(name), "pid_f", "pidf"), "pid_t", "pidt");
  std::ranges::replace_if(
      spaced, [](char c) { return !is_alphanumeric(c) && c != '*'; }, ' ');
  unsigned meaning = 0;
  for (const std::string_view word : words_of(spaced))
    meaning |= meaning_of_word(word).value_or(says::unknown);
  return meaning;
}

/// Of a variable's path, such as "motor.current_sp.q", as many parts from the end as it takes.
unsigned meaning_of_path(const std::string& name) {
  std::vector<std::string_view> parts = parts_of(name, ".>:/");
  unsigned meaning = 0;
  for (int taken = 0; taken < 2 && !parts.empty(); ++taken, parts.pop_back()) {
    meaning |= meaning_of_name(std::string(parts.back()));
    if ((meaning & (says::current | says::voltage | says::unknown)) != 0) break;
  }
  return meaning;
}

LogColumn column_meaning(unsigned meaning) {
  const auto any = [&](unsigned bits) { return (meaning & bits) != 0; };
  const auto both = [&](unsigned bits) { return std::popcount(meaning & bits) == 2; };
  const bool has_kind = any(says::current | says::voltage);
  const bool has_axis = any(says::d | says::q);
  if (any(says::other_signal) || both(says::d | says::q) || both(says::current | says::voltage) ||
      both(says::wanted | says::measured) || !(has_kind || any(says::wanted | says::measured)) ||
      (any(says::unknown) && !(has_kind && has_axis))) {
    return {};
  }
  const LogKey on_d = any(says::voltage)  ? LogKey::v_d
                      : any(says::wanted) ? LogKey::i_d_ref
                                          : LogKey::i_d;
  LogColumn column{.key = static_cast<LogKey>(static_cast<int>(on_d) + (any(says::d) ? 0 : 1)),
                   .claim = has_axis ? LogColumn::Claim::named : LogColumn::Claim::without_axis};
  if (any(says::unknown)) column.claim = LogColumn::Claim::among_other_words;
  return column;
}

LogColumn log_column_named(const std::string& name) {
  std::string squeezed = lowered(name.substr(name.rfind('.') + 1));
  std::erase_if(squeezed, [](char c) { return !is_alphanumeric(c); });
  if (is_among(squeezed, "time t timestamp zeit elapsed elapsedtime second seconds s ms us micros"))
    return {.key = LogKey::time, .claim = LogColumn::Claim::named};
  // A count of the rows shows which are missing, so it stands in for a time.
  if (is_among(squeezed, "x xaxis n k index idx sample samples sequence seq tick ticks"))
    return {.key = LogKey::time, .claim = LogColumn::Claim::without_axis};
  if (is_among(squeezed, "speed velocity vel velestimate rpm erpm omega omegae"))
    return {.key = LogKey::speed, .claim = LogColumn::Claim::named};
  if (squeezed == "segment") return {.key = LogKey::segment, .claim = LogColumn::Claim::named};
  return column_meaning(meaning_of_path(name));
}

Dimension dimension_of(LogKey key) {
  if (key == LogKey::time) return Dimension::time;
  if (key == LogKey::speed) return Dimension::speed;
  return key == LogKey::v_d || key == LogKey::v_q ? Dimension::voltage : Dimension::current;
}

/// `name` with the `unit` that follows it. The unit may tell what the name does not, as in "q_A".
std::optional<LogColumn> column_with_unit(const std::string& name, const std::string& unit) {
  LogColumn column = log_column_named(name);
  for (const auto& [key, kind] :
       {std::pair{LogKey::v_q, says::voltage}, {LogKey::i_q, says::current}}) {
    if (column.key == LogKey::none && log_unit(unit, key).kind == LogUnit::Kind::known)
      column = column_meaning(meaning_of_path(name) | kind);
  }
  if (column.key == LogKey::none) return std::nullopt;
  column.unit = log_unit(unit, column.key);
  return column;
}

bool is_understood(const LogUnit& unit) {
  return unit.kind == LogUnit::Kind::known || unit.kind == LogUnit::Kind::counts;
}

LogRule read_log_rule(const std::string& setting) {
  const std::size_t equals = setting.rfind('=');
  if (equals == std::string::npos || trimmed(setting.substr(0, equals)).empty())
    throw ValueError("is not HEADING=KEY; write one like \"CH1=i_q [10 mA]\"");
  LogRule rule{.heading = single_spaced(setting.substr(0, equals))};
  const std::string text = single_spaced(setting.substr(equals + 1));
  if (text.empty()) return rule;
  const LogColumn column = read_log_heading(text);
  if (column.key == LogKey::none || column.claim != LogColumn::Claim::named)
    throw ValueError(fmt::format("names no key; use one of {}", fmt::join(log_key_names, ", ")));
  if (column.unit.kind == LogUnit::Kind::foreign) {
    throw ValueError(
        fmt::format("names no unit of {0}; write what one count is, as in \"{0} [0.01 {1}]\"",
                    name_of(column.key), base_unit(dimension_of(column.key))));
  }
  rule.key = column.key;
  rule.unit = column.unit;
  return rule;
}

}  // namespace

LogUnit log_unit(std::string_view text, LogKey key) {
  LogUnit unit{.text = unbracketed(single_spaced(text))};
  if (means_no_unit(unit.text)) return unit;
  std::string typed = unit.text.starts_with("in ") ? unit.text.substr(3) : unit.text;
  for (const char* each : {"/count", "/LSB", "/lsb"}) typed = replaced(typed, each, "");
  const std::string word = lowered(typed);
  if (is_among(word, "counts count cnt lsb digits digit adc pu p.u. q15 s16 sequence samples")) {
    unit.kind = LogUnit::Kind::counts;
    return unit;
  }
  // Instruments spell their units out, and some write them in capitals.
  if (is_among(word, "s second seconds sec")) typed = "s";
  if (is_among(word, "ms us ns") && key == LogKey::time) typed = word;
  if (is_among(word, "a amp amps ampere amperes")) typed = "A";
  if (is_among(word, "v volt volts")) typed = "V";
  if (is_among(word, "ma mv")) typed = "m" + uppered(word.substr(1));
  // Most texts that come here are names, which the units' grammar is slow to turn down.
  if (typed.find_first_of(key == LogKey::speed ? "mMs" : base_unit(dimension_of(key))) ==
      std::string::npos) {
    unit.kind = LogUnit::Kind::foreign;
    return unit;
  }
  const bool scaled = !typed.empty() && (is_digit(typed[0]) || contains("+-.", typed[0]));
  const auto size = if_valid(parse_quantity, scaled ? typed : "1 " + typed, dimension_of(key));
  const bool known =
      size && size->has_unit && std::abs(size->value) > 1e-15 && std::abs(size->value) < 1e15;
  unit.kind = known ? LogUnit::Kind::known : LogUnit::Kind::foreign;
  if (known) unit.size = size->value;
  return unit;
}

bool is_log_unit(std::string_view text) {
  return text.size() < longest_heading &&
         std::ranges::any_of(std::array{LogKey::time, LogKey::i_q, LogKey::v_q},
                             [&](LogKey key) { return is_understood(log_unit(text, key)); });
}

bool LogRule::fits(std::string_view text) const {
  return ColumnRule{.heading = heading}.fits(text);
}

bool LogRule::fits_place(std::size_t column) const {
  return heading == std::to_string(column + 1) || heading == column_letters(column);
}

std::vector<LogRule> read_log_rules(const std::vector<std::string>& settings) {
  std::vector<LogRule> rules;
  Sentences faults;
  for (const std::string& setting : settings) {
    try {
      rules.push_back(read_log_rule(as_utf8(setting)));
    } catch (const ValueError& error) {
      add_to(faults, "--column: {} {}", quoted_excerpt(as_utf8(setting)), error.what());
    }
  }
  if (!faults.empty()) throw InputError(faults);
  return rules;
}

LogColumn read_log_heading(std::string_view heading) {
  if (heading.size() > longest_heading) return {};
  std::string text = single_spaced(heading);
  // Numerical programs write their heading as a comment.
  if (text.starts_with('#') || text.starts_with('%')) text = trimmed(text.substr(1));
  const auto headed = [&](LogColumn column) {
    column.heading = text;
    return column;
  };
  const std::optional<HeadingParts> bracketed = cut_at_brackets(text);
  if (bracketed &&
      (is_log_unit(bracketed->unit) || meaning_of_name(bracketed->unit) >= says::unknown ||
       means_no_unit(bracketed->unit))) {
    return headed(column_with_unit(bracketed->name, bracketed->unit)
                      .value_or(LogColumn{.unit = {.text = bracketed->unit}}));
  }
  // The "_a" of "iq_a" is a unit, that of "i_a" a phase.
  for (const auto& [name, unit] : cuts_at_separators(replaced(text + " ", "_a ", "_A"))) {
    const std::optional<LogColumn> column = column_with_unit(name, trimmed(unit));
    const bool is_phase = lowered(trimmed(unit)) == "a" && lowered(name) == "i";
    if (column && is_understood(column->unit) && !is_phase) return headed(*column);
  }
  LogColumn column = log_column_named(text);
  if (column.key == LogKey::time && is_log_unit(text)) column.unit = log_unit(text, LogKey::time);
  return headed(column);
}

LogColumn under_rule(LogColumn column, const LogRule& rule) {
  column.key = rule.key;
  column.claim = LogColumn::Claim::by_rule;
  if (rule.key == LogKey::none) return column;
  if (rule.unit.kind != LogUnit::Kind::unstated) {
    column.unit = rule.unit;
    return column;
  }
  column.unit = log_unit(column.unit.text, rule.key);
  for (const auto& [name, text] : cuts_at_separators(column.heading)) {
    const LogUnit unit = log_unit(text, rule.key);
    if (column.unit.kind == LogUnit::Kind::unstated && is_understood(unit)) column.unit = unit;
  }
  return column;
}

}  // namespace pmsm_synth
