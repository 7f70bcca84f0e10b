#include "input/logs/log_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/logs/log_layout.hpp"
#include "input/tables/csv_columns.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::size_t fewest_log_rows = 12;

bool is_all_whole(const std::vector<double>& values) {
  return std::ranges::none_of(values, [](double v) { return std::abs(v - std::round(v)) > 0; });
}

double largest_size(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// Without a unit, a measured current that is always a whole number is in counts.
bool is_in_amps(const LogRows::Channel& current) {
  return current.column.unit.kind == LogUnit::Kind::known ||
         (current.column.unit.kind == LogUnit::Kind::unstated && !is_all_whole(current.values));
}

/// A voltage that was typed in may well be a whole number of volts, but not a large one.
bool is_in_volts(const LogRows::Channel& voltage) {
  return voltage.column.unit.kind == LogUnit::Kind::known ||
         (voltage.column.unit.kind == LogUnit::Kind::unstated &&
          largest_size(voltage.values) < (is_all_whole(voltage.values) ? 100 : 1000));
}

std::vector<double> take_scaled(LogRows::Channel& channel) {
  for (double& value : channel.values) value *= channel.column.unit.size;
  return std::move(channel.values);
}

/// Puts the reference of a file of its own beside the current. Their first rows belong together,
/// unless both have a time.
void join_reference(LogRows& rows, const LogClock& clock, LogRows other,
                    const LogClock& its_clock) {
  if (std::abs(its_clock.rate / clock.rate - 1) > 0.01) {
    other.refuse(
        fmt::format("it has {:.6g} rows a second, and the log has {:.6g}; log both at one rate",
                    its_clock.rate, clock.rate));
  }
  if (!other.breaks.empty() && other.breaks != rows.breaks)
    other.refuse("its time jumps where the log's does not; log both into one file");
  const double apart =
      std::round((its_clock.start.value_or(NAN) - clock.start.value_or(NAN)) * clock.rate);
  const auto length = static_cast<std::ptrdiff_t>(rows.size());
  const auto its_length = static_cast<std::ptrdiff_t>(other.size());
  const bool overlap =
      apart < static_cast<double>(length) && -apart < static_cast<double>(its_length);
  const auto late = static_cast<std::ptrdiff_t>(overlap ? apart : 0);
  if (its_length != length && late == 0) {
    add_to(rows.warnings,
           "The reference has {} rows and the log has {}. They are taken to start together.",
           its_length, length);
  }
  using enum LogKey;
  // A file that was logged on its own may call its one signal anything.
  const bool named = other.has(i_d_ref) || other.has(i_q_ref);
  bool joined = false;
  for (const auto& [current, reference] : {std::pair{i_d, i_d_ref}, {i_q, i_q_ref}}) {
    LogRows::Channel& given = other[named ? reference : current];
    if (given.values.empty()) continue;
    const bool any_axis = given.column.claim == LogColumn::Claim::without_axis;
    if (!any_axis && rows[i_q].column.claim == LogColumn::Claim::without_axis && !rows.has(current))
      std::swap(rows[i_d], rows[i_q]);
    LogRows::Channel& channel = rows[any_axis && !rows.has(current) ? i_d_ref : reference];
    channel = std::move(given);
    std::vector<double>& values = channel.values;
    values.erase(values.begin(), values.begin() + std::max<std::ptrdiff_t>(-late, 0));
    values.insert(values.begin(), static_cast<std::size_t>(std::max<std::ptrdiff_t>(late, 0)), NAN);
    values.resize(static_cast<std::size_t>(length), NAN);
    joined = true;
  }
  if (!joined) {
    other.refuse(fmt::format(
        "no column is known as a reference; name one of {} with --column \"HEADING=i_q_ref\"",
        fmt::join(other.unused, ", ")));
  }
  for (const std::string& line : other.warnings)
    add_to(rows.warnings, "In the reference: {}", line);
}

void require_signals(const LogRows& rows) {
  using enum LogKey;
  const std::size_t shown = std::min<std::size_t>(rows.unused.size(), 12);
  const std::string others =
      fmt::to_string(fmt::join(rows.unused.data(), rows.unused.data() + shown, ", "));
  const std::string among = others.empty() ? "" : fmt::format(" among columns {}", others);
  if (!rows.has(i_d) && !rows.has(i_q)) {
    rows.refuse(
        fmt::format("no measured current is known{}; name it as in --column \"HEADING=i_q\", by "
                    "its heading or its number",
                    among));
  }
  if ((rows.has(i_d) && (rows.has(i_d_ref) || rows.has(v_d))) ||
      (rows.has(i_q) && (rows.has(i_q_ref) || rows.has(v_q)))) {
    return;
  }
  rows.refuse(fmt::format(
      "it has the current i_{0}, but neither its reference nor its voltage is known{1}; "
      "name one as in --column \"HEADING=i_{0}_ref\", or add --reference FILE",
      rows.has(i_q) ? 'q' : 'd', among));
}

void note_turning(LogRows& rows) {
  double sum = 0;
  for (const double speed : rows[LogKey::speed].values)
    sum += std::isnan(speed) ? 0 : std::abs(speed);
  // In any of the usual units, a sensor's noise at standstill stays below this.
  constexpr double still = 5;
  const double mean = sum / static_cast<double>(rows.size());
  if (mean < still) return;
  add_to(rows.warnings,
         "Column {} averages {:.4g}, so the motor seems to be turning, and the figures may hold "
         "for that speed only. Block the rotor, or excite the d axis.",
         quoted_excerpt(rows[LogKey::speed].column.heading), mean);
}

void require_rules_used(const std::vector<LogRule>& rules, const LogRows& rows) {
  for (std::size_t k = 0; k < rules.size(); ++k) {
    if (std::ranges::count(rows.rules_used, k) > 0) continue;
    rows.refuse(fmt::format("--column: no column is called {}; give its heading, or its number",
                            quoted_excerpt(rules[k].heading)));
  }
}

}  // namespace

LogFile read_log(const LogRequest& request) {
  using enum LogKey;
  // Two files often have the same heading, or none. A rule for a reference is then for the second.
  std::vector<LogRule> own_rules;
  std::vector<LogRule> reference_rules;
  for (const LogRule& rule : request.rules) {
    const bool for_reference = request.reference && (rule.key == i_d_ref || rule.key == i_q_ref);
    if (!for_reference) own_rules.push_back(rule);
    if (for_reference || rule.key == time || rule.key == none) reference_rules.push_back(rule);
  }
  LogRows rows = read_log_rows(request.log, own_rules, i_q);
  require_rules_used(own_rules, rows);
  if (rows.size() == 0 || !request.reference) require_signals(rows);
  const LogClock clock = put_on_clock(rows, request.rate);
  if (request.reference) {
    LogRows other = read_log_rows(*request.reference, reference_rules, i_q_ref);
    for (std::size_t k = 0; k < reference_rules.size(); ++k) {
      if (reference_rules[k].key == time || reference_rules[k].key == none)
        other.rules_used.push_back(k);
    }
    require_rules_used(reference_rules, other);
    const LogClock its_clock = put_on_clock(other, [&] { return clock.rate; });
    join_reference(rows, clock, std::move(other), its_clock);
    require_signals(rows);
  }
  if (rows.size() < fewest_log_rows)
    rows.refuse(
        fmt::format("it has only {} rows; log a few hundred samples at least", rows.size()));
  note_turning(rows);

  LogFile file{
      .log = {.sampling_frequency = clock.rate, .from_probe = rows.from_probe, .head = rows.head},
      .dropped = clock.dropped,
      .warnings = rows.warnings,
      .assumptions = rows.assumptions};
  CurrentLog& log = file.log;
  log.segment_starts.insert(log.segment_starts.end(), rows.breaks.begin(), rows.breaks.end());
  const auto take_axis = [&](LogKey current, LogKey reference, LogKey voltage) -> AxisLog {
    if (!rows.has(current)) return {};
    if (largest_size(rows[current].values) > 0 && !rows.from_probe) {
      log.in_amps = log.in_amps && is_in_amps(rows[current]);
      log.in_volts = log.in_volts && is_in_volts(rows[voltage]);
    }
    return {take_scaled(rows[current]), take_scaled(rows[reference]), take_scaled(rows[voltage])};
  };
  log.d = take_axis(i_d, i_d_ref, v_d);
  log.q = take_axis(i_q, i_q_ref, v_q);
  return file;
}

bool is_log(const Source& file) {
  const std::string text =
      decode_text(std::string_view(file.bytes).substr(0, log_head_bytes)).value_or("");
  const std::string start = trimmed(text.substr(0, 4096));
  if (start.empty() || contains("{</", start.front())) return false;
  if (contains(text, "# " + std::string(probe_log_mark))) return true;
  const std::optional<LogLayout> layout = find_log_layout(text, {});
  if (!layout) return false;
  if (layout->one_line) return !start.starts_with('[');
  // A table of motors names some of their keys, and an "id" or a "current" there is no signal.
  const auto is_of_motor = [](const LogColumn& column) {
    const Field* field =
        column.key == LogKey::none ? read_heading(column.heading, {}).field : nullptr;
    return field != nullptr && field->section().empty() && field->key != "source";
  };
  if (std::ranges::any_of(layout->columns, is_of_motor)) return false;
  const auto has = [&](auto... keys) {
    return std::ranges::any_of(layout->columns, [&](const LogColumn& column) {
      return ((column.key == keys) || ...) && column.claim != LogColumn::Claim::without_axis;
    });
  };
  using enum LogKey;
  const bool is_long = layout->only_numbers && std::ranges::count(text, '\n') >= 100;
  const LogColumn& first = layout->columns.front();
  const bool is_timed = has(time) || (first.key == time && first.unit.kind == LogUnit::Kind::known);
  return has(i_q, i_d_ref, i_q_ref, v_d, v_q) || (is_long && (is_timed || layout->lines == 0)) ||
         (is_timed && layout->only_numbers &&
          std::ranges::any_of(layout->columns,
                              [](const LogColumn& c) { return c.key == i_d || c.key == i_q; }));
}

LogStream stream_of(std::string origin, std::string_view bytes) {
  return {std::move(origin), [bytes](std::size_t count) mutable {
            const std::string_view piece = bytes.substr(0, count);
            bytes.remove_prefix(piece.size());
            return std::string(piece);
          }};
}

}  // namespace pmsm_synth
